# cmake -DPAGE=folder -DFILES=a,b -DOUTPUT=file -P embed.cmake
# Writes the page's files as the initialisers of an array of Asset.
string(REPLACE "," ";" files "${FILES}")

# Naming every module in the page lets a browser fetch them all at once, not import by import.
set(preloads "")
foreach(file ${files})
  if(file MATCHES "[.]js$")
    string(APPEND preloads "<link rel=\"modulepreload\" href=\"/${file}\">")
  endif()
endforeach()

set(text "")
foreach(file ${files})
  file(READ ${PAGE}/${file} content)
  string(REPLACE "<!-- modules -->" "${preloads}" content "${content}")
  string(APPEND text "{\"/${file}\", R\"asset(${content})asset\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "${text}")
