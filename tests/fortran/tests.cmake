# Included by tests/CMakeLists.txt.
lamina_test(unit/sections 1 3)
