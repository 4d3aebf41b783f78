#include <gtest/gtest.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

Shipped& xml() {
  static Shipped grammar(R"(import "xml.sevm"; rule main = document;)");
  return grammar;
}

std::string with_subset(const std::string& subset) { return "<!DOCTYPE a [" + subset + "]><a/>"; }

TEST(Xml, HasANodeForEachPieceOfContent) {
  EXPECT_EQ(xml().tree("<a b='1'>x&lt;<c/>&#33;<!--d--><![CDATA[<]]><?e f?></a >"),
            R"((main (document (element (name "a") (attribute (name "b") (value "'1'")) )"
            R"((text "x") (entity_reference "&lt;") (element (name "c")) )"
            R"((character_reference "&#33;") (comment "<!--d-->") (cdata "<![CDATA[<]]>") )"
            R"((processing_instruction "<?e f?>")))))");
}

TEST(Xml, AnEndTagRepeatsItsStartTag) {
  EXPECT_EQ(xml().count("<a><a><ab></ab></a><b></b></a>"), "1");
  EXPECT_EQ(xml().rejected_at("<a><b></a></b>"), 8);
  EXPECT_EQ(xml().rejected_at("<ab></a>"), 6);
  EXPECT_EQ(xml().rejected_at("<a></ab>"), 6);
  EXPECT_EQ(xml().rejected_at("<a></A>"), 5);
}

TEST(Xml, AcceptsWellFormedDocuments) {
  for (const char* text : {
           "<?xml version='1.0'?><a/>",
           "<?xml version = \"1.1\" encoding='utf-8' standalone='no' ?>\n<a/>\n",
           "<?xml-model a?><!----> <!DOCTYPE a> <?b?><a/><!-- - --><?c ? > ?\?>",
           "<!DOCTYPE a PUBLIC \"-//b'\" 'c' []  ><a/>",
           "<!DOCTYPE a SYSTEM '<&'[]><a/>",
           "<a\r\n\tb = \"'>&lt;&#xA0;\" c='\"]]>' />",
           "<x:é·-.1 _𐀀=''>😀</x:é·-.1>",
           "<a>] ]] > ]>]]<b/>>--> ?> /></a>",
           "<a><![CDATA[]]><![CDATA[]>]]]]><![CDATA[</a>]]></a>",
           "<version encoding='ID' SYSTEM=''>EMPTY</version>",
       }) {
    EXPECT_EQ(xml().count(text), "1") << text;
  }
}

TEST(Xml, RejectsIllFormedDocuments) {
  for (const char* text : {"",
                           "<a>",
                           "<a/><a/>",
                           "<a/>b",
                           "&a;<a/>",
                           "< a/>",
                           "<a></ a>",
                           "<a/ >",
                           "<1/>",
                           "<a b/>",
                           "<a b=c/>",
                           "<a b='<'/>",
                           "<a b='&'/>",
                           "<a b=''c=''/>",
                           "<a></a b=''>",
                           "<a>&</a>",
                           "<a>&#X1;</a>",
                           "<a>]]></a>",
                           "<a>b]]]>c</a>",
                           "<a>\x01</a>",
                           "<a>\uFFFE</a>",
                           "<a>\xFF</a>",
                           "<a><!-- -- --></a>",
                           "<a><!-- ---></a>",
                           "<a><![CDATA[]]>]]></a>",
                           "<![CDATA[]]><a/>",
                           "<a><?XmL?></a>",
                           "<a/><?b?>?>",
                           " <?xml version='1.0'?><a/>",
                           "<?xml?><a/>",
                           "<?xml version='2.0'?><a/>",
                           "<?xml version='1.0' standalone='no' encoding='a'?><a/>",
                           "<a/><!DOCTYPE a>",
                           "<!DOCTYPE a><!DOCTYPE a><a/>",
                           "<!DOCTYPE a PUBLIC 'b'><a/>"}) {
    EXPECT_EQ(xml().count(text), "0") << text;
  }
}

TEST(Xml, AcceptsEveryDeclaration) {
  for (const char* subset : {
           "<!ELEMENT a EMPTY><!ELEMENT EMPTY ANY >",
           "<!ELEMENT a (#PCDATA)><!ELEMENT b ( #PCDATA )*><!ELEMENT c (#PCDATA | a|b )*>",
           "<!ELEMENT a (b)?><!ELEMENT b ( (a? | (b , c+ ))*, d )+ >",
           "<!ATTLIST a><!ATTLIST a b CDATA #IMPLIED c IDREFS #REQUIRED ID ID #FIXED '&lt;' >",
           "<!ATTLIST a b ( 1 | -x ) '1' c NOTATION (d| e) #IMPLIED>",
           "<!ENTITY a '<b>&c;&#37;'><!ENTITY b SYSTEM 'c' NDATA d><!ENTITY c PUBLIC 'd' 'e' >",
           "<!ENTITY % a \"<!-- ]> -->\"> %a; <!ENTITY % b SYSTEM 'c'>",
           "<!NOTATION a PUBLIC 'b' ><!NOTATION a PUBLIC 'b' 'c'><!NOTATION a SYSTEM 'b'>",
           "<!-- ]> --> <?a ]>?>",
       }) {
    EXPECT_EQ(xml().count(with_subset(subset)), "1") << subset;
  }
}

TEST(Xml, RejectsIllFormedDeclarations) {
  for (const char* subset :
       {"<!ELEMENT a ()>", "<!ELEMENT a b>", "<!ELEMENT a (b, c | d)>", "<!ELEMENT a (b) *>",
        "<!ELEMENT a (#PCDATA | b)>", "<!ELEMENT a (b | #PCDATA)*>", "<!ELEMENT a %b;>",
        "<!ATTLIST a b CDATA>", "<!ATTLIST a b TEXT ''>", "<!ENTITY a '%b;'>",
        "<!ENTITY % a SYSTEM 'b' NDATA c>", "<!NOTATION a PUBLIC '{'>", "<![INCLUDE[]]>", "<b/>"}) {
    EXPECT_EQ(xml().count(with_subset(subset)), "0") << subset;
  }
}

}  // namespace
}  // namespace sevm::test
