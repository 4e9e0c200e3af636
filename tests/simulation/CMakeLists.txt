find_package(Catch2 REQUIRED)

sources_in(sources)
add_executable(simulation_tests ${sources})
target_link_libraries(simulation_tests PRIVATE hrpd_sos_gateway Catch2::Catch2WithMain)
set_source_files_properties(calls_test.cc faults_test.cc PROPERTIES COMPILE_OPTIONS -O0)
set_target_properties(simulation_tests
    PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")

add_test(NAME simulation COMMAND simulation_tests)
set_tests_properties(simulation PROPERTIES LABELS simulation COST 1000)
if(HRPD_SOS_SANITIZE)
    # Unoptimised and under the sanitizers, a call takes some forty times as long.
    set_tests_properties(simulation PROPERTIES ENVIRONMENT HRPD_SOS_SEEDS=1-400)
endif()
