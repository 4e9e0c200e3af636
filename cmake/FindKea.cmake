# Finds the headers and libraries that a Kea hook needs. Set Kea_ROOT for a Kea outside the usual
# prefixes. All that differs between Kea's releases is in this file and in kea-2.2/.
#
#   Kea::Kea           the target to link
#   Kea_VERSION        such as 2.2.0
#   Kea_HOOKS_SUBDIR   Kea's hook folder relative to its prefix, such as lib/kea/hooks

find_path(Kea_INCLUDE_DIR hooks/hooks.h PATH_SUFFIXES kea)
find_path(Kea_BOOST_INCLUDE_DIR boost/shared_ptr.hpp)

if(Kea_INCLUDE_DIR)
    file(STRINGS "${Kea_INCLUDE_DIR}/config.h" _kea_version REGEX "define PACKAGE_VERSION ")
    string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" Kea_VERSION "${_kea_version}")
endif()

# libkea-dhcp++ became libkea-dhcp in 3.0.
find_library(Kea_dhcp_LIBRARY NAMES kea-dhcp kea-dhcp++)
set(_kea_libraries Kea_dhcp_LIBRARY)
foreach(_kea_name asiolink cc dhcpsrv exceptions hooks log stats util)
    find_library(Kea_${_kea_name}_LIBRARY kea-${_kea_name})
    list(APPEND _kea_libraries Kea_${_kea_name}_LIBRARY)
endforeach()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Kea
    REQUIRED_VARS Kea_INCLUDE_DIR Kea_BOOST_INCLUDE_DIR ${_kea_libraries}
    VERSION_VAR Kea_VERSION
    REASON_FAILURE_MESSAGE
        "Install kea-dev, libboost-dev and libssl-dev, or build with -DHRPD_SOS_HOOK=OFF.")

if(Kea_FOUND AND NOT TARGET Kea::Kea)
    add_library(Kea::Kea INTERFACE IMPORTED)
    target_include_directories(Kea::Kea INTERFACE "${Kea_INCLUDE_DIR}" "${Kea_BOOST_INCLUDE_DIR}")
    # From 3.0, the header of Kea's configuration brings inline calls into OpenSSL.
    if(Kea_VERSION VERSION_GREATER_EQUAL 3.0)
        find_package(OpenSSL REQUIRED COMPONENTS Crypto)
        target_link_libraries(Kea::Kea INTERFACE OpenSSL::Crypto)
    endif()
    if(NOT EXISTS "${Kea_INCLUDE_DIR}/dhcpsrv/cfg_globals.h")
        target_include_directories(Kea::Kea INTERFACE "${CMAKE_CURRENT_LIST_DIR}/kea-2.2")
    endif()
    foreach(_kea_library IN LISTS _kea_libraries)
        target_link_libraries(Kea::Kea INTERFACE "${${_kea_library}}")
    endforeach()

    cmake_path(GET Kea_hooks_LIBRARY PARENT_PATH _kea_library_dir)
    cmake_path(SET _kea_prefix NORMALIZE "${Kea_INCLUDE_DIR}/../..")
    file(REAL_PATH "${_kea_library_dir}" _kea_library_dir)
    file(REAL_PATH "${_kea_prefix}" _kea_prefix)
    file(RELATIVE_PATH Kea_HOOKS_SUBDIR "${_kea_prefix}" "${_kea_library_dir}/kea/hooks")
endif()
