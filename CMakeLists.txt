cmake_minimum_required(VERSION 3.18)
project(ncode LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(MSVC OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "ncode needs GCC or Clang for a 64-bit machine; on Windows, install it under WSL")
endif()
# Fused multiply-add would make scores depend on the processor.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

file(GLOB ncode_loops CONFIGURE_DEPENDS native/*/*.cpp)
list(FILTER ncode_loops EXCLUDE REGEX "native/(bindings|hiero_compat)/[^/]*$")
add_library(loops STATIC ${ncode_loops})
target_include_directories(loops PUBLIC native)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Jamming the loops that add up rows of weights stops them from being vectorised.
  set_source_files_properties(native/tuples/context_model.cpp native/rules/reordering_model.cpp native/rules/reordering_costs.cpp
                              PROPERTIES COMPILE_OPTIONS -fno-loop-unroll-and-jam)
endif()

file(GLOB ncode_bindings CONFIGURE_DEPENDS native/bindings/*.cpp)
nanobind_add_module(ncode_native NB_DOMAIN ncode NOSTRIP ${ncode_bindings})
target_link_libraries(ncode_native PRIVATE loops)
set_target_properties(ncode_native PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ncode)
install(TARGETS ncode_native LIBRARY DESTINATION ncode)

file(GLOB_RECURSE hiero_sources CONFIGURE_DEPENDS native/hiero_compat/*.cpp)
nanobind_add_module(hiero_native NB_DOMAIN ncode NOSTRIP NOMINSIZE ${hiero_sources})
target_include_directories(hiero_native PRIVATE native)
set_target_properties(hiero_native PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY hiero_compat)
install(TARGETS hiero_native LIBRARY DESTINATION hiero_compat)

option(NCODE_PRECOMPILE_HEADERS "Compiles faster, but hides a missing #include" OFF)
if(NCODE_PRECOMPILE_HEADERS)
  foreach(target loops ncode_native hiero_native)
    target_precompile_headers(${target} PRIVATE <algorithm> <cmath> <functional> <memory> <numeric> <span> <stdexcept> <vector>)
  endforeach()
endif()

# What `ncode demo` trains on.
install(DIRECTORY examples/corpus/ DESTINATION ncode/demo_corpus)
