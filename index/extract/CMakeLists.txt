# The readers of text formats. libxml2, uchardet, Gumbo and md4c are loaded on first use, so only their headers count.
mopsus_concept(USES index_text protocol_base PACKAGES libutf8proc EXCLUDE "^worker/")
pkg_check_modules(xml_headers REQUIRED QUIET libxml-2.0 uchardet gumbo md4c)
target_include_directories(index_extract SYSTEM PRIVATE ${xml_headers_INCLUDE_DIRS})
