pkg_check_modules(crypto REQUIRED IMPORTED_TARGET libcrypto)
find_package(pugixml REQUIRED)

# The core, with no socket and no clock. Each of these folders uses only those before it.
sources_in(sources sip media plan call)
add_library(hrpd_sos_gateway STATIC ${sources})
target_link_libraries(hrpd_sos_gateway
    PUBLIC hrpd_sos_api
    PRIVATE PkgConfig::crypto pugixml::pugixml)

sources_in(sources)
add_executable(hrpd-sos-gateway ${sources})
target_link_libraries(hrpd-sos-gateway PRIVATE hrpd_sos_args hrpd_sos_gateway hrpd_sos_systemd)

# The unit is in systemd/gateway/, and the man page is made from docs/guide-softphone.md.
install(TARGETS hrpd-sos-gateway DESTINATION "${CMAKE_INSTALL_SBINDIR}" COMPONENT gateway)
