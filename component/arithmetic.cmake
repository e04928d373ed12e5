# Lamina relies on IEEE arithmetic as written, and leaves the host's alone, whatever flags a user or
# a parent project sets. Options here follow theirs on the command line, and so prevail.
include(CheckSymbolExists)

# It fuses multiply-adds only where the source says so, and every instruction set then gives the
# same bits.
set(LAMINA_ARITHMETIC -fno-fast-math -ffp-contract=off -fno-trapping-math -fno-math-errno)
add_compile_options($<$<COMPILE_LANGUAGE:C,CXX>:-fno-fast-math>
                    $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-fno-fast-math>)

# With fast math, the link adds start-up code that makes the whole program flush small numbers to
# zero.
set(plain_link -fno-fast-math -fno-unsafe-math-optimizations)
foreach(language C CXX Fortran)
  add_link_options("$<$<LINK_LANG_AND_ID:${language},GNU>:${plain_link}>")
endforeach()
foreach(language C CXX)
  add_link_options("$<$<LINK_LANG_AND_ID:${language},Clang,AppleClang,IntelLLVM>:${plain_link}>")
endforeach()

# Others have no opposite that every compiler knows: they set the host's arithmetic at start-up,
# round constants, or let threads write what they do not own. Call this after enabling a language.
macro(lamina_drop_unsafe_flags)
  get_cmake_property(flag_variables VARIABLES)
  list(FILTER flag_variables INCLUDE REGEX
       "^CMAKE_(C|CXX|Fortran|SHARED_LINKER|EXE_LINKER)_(FLAGS|COMPILER_ARG1)")
  foreach(flags IN LISTS flag_variables)
    lamina_make_safe(${flags})
  endforeach()
  foreach(kind COMPILE_OPTIONS LINK_OPTIONS)
    get_directory_property(inherited_options ${kind})
    lamina_make_safe(inherited_options)
    set_directory_properties(PROPERTIES ${kind} "${inherited_options}")
  endforeach()
endmacro()

function(lamina_make_safe name)
  set(unsafe -mpc[0-9]+ -mdaz-ftz -fsingle-precision-constant -fallow-store-data-races
             -ffast-math -ffp-contract=fast[a-z-]*) # Clang warns when these two are overridden
  list(JOIN unsafe "|" unsafe)
  string(REGEX REPLACE "${unsafe}" "" flags "${${name}}")
  string(REPLACE -Ofast -O3 flags "${flags}")
  set(${name} "${flags}" PARENT_SCOPE)
endfunction()
lamina_drop_unsafe_flags()

# The compiler knows its target. CMAKE_SYSTEM_PROCESSOR has many spellings, and misses -m32.
check_symbol_exists(__x86_64__ "" LAMINA_IS_X86_64)
check_symbol_exists(__i386__ "" LAMINA_IS_X86_32)
if(LAMINA_IS_X86_64 OR LAMINA_IS_X86_32)
  list(APPEND LAMINA_ARITHMETIC -msse2 -mfpmath=sse) # the x87 unit would round twice
endif()
if(LAMINA_IS_X86_64)
  set(LAMINA_INSTRUCTION_SETS avx2 avx512)
  # Generic tuning clears small structures with string instructions, which are slow to start.
  set(LAMINA_FLAGS_avx2 -mavx2 -mfma -mtune=skylake)
  set(LAMINA_FLAGS_single ${LAMINA_FLAGS_avx2})
  set(LAMINA_FLAGS_avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
                          -mprefer-vector-width=512)
  # On Windows, GCC moves wide vectors as if the stack were aligned for them, which it is not.
  if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL GNU)
    list(APPEND LAMINA_ARITHMETIC -Wa,-muse-unaligned-vector-move)
  endif()
endif()
