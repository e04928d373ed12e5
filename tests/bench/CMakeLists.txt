add_executable(bench_vertical vertical.c)
target_compile_options(bench_vertical PRIVATE -Wall -Wextra)
target_link_libraries(bench_vertical PRIVATE lamina::lamina m)

set(LAMINA_FLAGS_native -march=native -ffp-contract=fast)
foreach(set IN LISTS LAMINA_INSTRUCTION_SETS ITEMS portable native)
  add_library(thomas_${set} OBJECT thomas.c)
  target_compile_definitions(thomas_${set} PRIVATE THOMAS=thomas_${set})
  target_compile_options(thomas_${set} PRIVATE ${LAMINA_ARITHMETIC} ${LAMINA_FLAGS_${set}})
  target_link_libraries(bench_vertical PRIVATE thomas_${set})
endforeach()

add_executable(bench_accuracy accuracy.c)
target_link_libraries(bench_accuracy PRIVATE test_support)
