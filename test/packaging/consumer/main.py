"""Usage: main.py LIBRARY GRAMMAR. Does what main.c does, through ctypes."""
import os
import sys
from ctypes import CDLL, Structure, byref, c_char_p, c_int, c_size_t, c_void_p, sizeof

ENGINE_JIT = 2


class ParserOptions(Structure):
    """Only the first fields of sevm_parser_options: the size tells the library where they end."""
    _fields_ = [("size", c_size_t), ("engine", c_int), ("recognize", c_int)]


def check(status: int) -> None:
    if status != 0:
        sys.exit(status)


sevm = CDLL(sys.argv[1])
sevm.sevm_node_rule.restype = c_char_p
os.chdir("/")  # The JIT module must be found even if LIBRARY was a relative name.

grammar, parser, tree = c_void_p(), c_void_p(), c_void_p()
options = ParserOptions(sizeof(ParserOptions), ENGINE_JIT)
text = b"[1, true]"
check(sevm.sevm_compile_file(os.fsencode(sys.argv[2]), None, byref(grammar), None))
check(sevm.sevm_parser_new(grammar, byref(options), byref(parser)))
check(sevm.sevm_parse(parser, text, c_size_t(len(text)), None))
check(sevm.sevm_parser_tree(parser, byref(tree)))
for node in range(sevm.sevm_tree_size(tree)):
    print(sevm.sevm_node_rule(tree, node).decode())
sevm.sevm_parser_delete(parser)
sevm.sevm_grammar_delete(grammar)
