# Lists this folder's sources for an image that has it as InteropAssemblies/DcrCbf.Native.
set(DCRCBF_NATIVE ${PROJECT_SOURCE_DIR}/InteropAssemblies/DcrCbf.Native)

set(DcrCbf.Interop_INCLUDE_DIRS
    ${DCRCBF_NATIVE}/Cycle
    ${DCRCBF_NATIVE}/Esp32
    ${DCRCBF_NATIVE}/Stubs
    ${IDF_PATH_CMAKED}/components/driver/twai/include
    ${IDF_PATH_CMAKED}/components/hal/platform_port/include
)

set(DcrCbf.Interop_SOURCES
    ${DCRCBF_NATIVE}/Cycle/dcrcbf_node.c
    ${DCRCBF_NATIVE}/Esp32/dcrcbf_board.c
    ${DCRCBF_NATIVE}/Esp32/dcrcbf_interop.cpp
    ${DCRCBF_NATIVE}/Esp32/dcrcbf_task.c
    ${DCRCBF_NATIVE}/Esp32/dcrcbf_twai.c
    ${DCRCBF_NATIVE}/Stubs/DcrCbf_Interop.cpp
    ${DCRCBF_NATIVE}/Stubs/DcrCbf_Interop_DcrCbf_Native_Interop_NativeCycle_mshl.cpp
)

set_source_files_properties(${DCRCBF_NATIVE}/Cycle/dcrcbf_node.c PROPERTIES COMPILE_OPTIONS "-O2;-ffp-contract=off")

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(INTEROP-DcrCbf.Interop DEFAULT_MSG DcrCbf.Interop_INCLUDE_DIRS DcrCbf.Interop_SOURCES)
