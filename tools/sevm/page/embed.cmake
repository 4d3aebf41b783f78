# Usage: cmake -DOUTPUT=FILE.cpp -P embed.cmake
# Puts the style and the scripts into page.html, and writes it as the function page_template().
set(here ${CMAKE_CURRENT_LIST_DIR})
file(READ ${here}/page.css STYLE)
set(SCRIPT "")
foreach(name data tree widgets source_view tree_view rules_view main)
  file(READ ${here}/${name}.js text)
  string(APPEND SCRIPT "${text}\n")
endforeach()
file(READ ${here}/page.html page)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE ${OUTPUT} "#include <string_view>
namespace sevm::cli {
std::string_view page_template() { return R\"page(${page})page\"; }
}
")
