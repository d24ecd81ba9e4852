ringdown_library(engine ringdown_show ringdown_compile)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  # GCC would clear and copy blocks with string instructions, which are slow to start.
  target_compile_options(ringdown_engine PRIVATE -mstringop-strategy=libcall)
endif()
