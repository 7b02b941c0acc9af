# find_package(mmelcs) gives mmelcs::shared and mmelcs::static, each if it is installed, and
# mmelcs::mmelcs, which is the first of them that is.
if(TARGET mmelcs::mmelcs)
  return()
endif()

get_filename_component(_mmelcs_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(EXISTS "${_mmelcs_prefix}/lib/libmmelcs.a")
  set(_mmelcs_default mmelcs::static)
  add_library(mmelcs::static STATIC IMPORTED)
  set_target_properties(mmelcs::static PROPERTIES
    IMPORTED_LOCATION "${_mmelcs_prefix}/lib/libmmelcs.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_mmelcs_prefix}/include"
    INTERFACE_LINK_LIBRARIES "-pthread;dl;resolv")
endif()

if(EXISTS "${_mmelcs_prefix}/lib/libmmelcs.so.1")
  set(_mmelcs_default mmelcs::shared)
  add_library(mmelcs::shared SHARED IMPORTED)
  set_target_properties(mmelcs::shared PROPERTIES
    IMPORTED_LOCATION "${_mmelcs_prefix}/lib/libmmelcs.so.1"
    IMPORTED_SONAME libmmelcs.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${_mmelcs_prefix}/include")
endif()

if(_mmelcs_default)
  add_library(mmelcs::mmelcs INTERFACE IMPORTED)
  set_target_properties(mmelcs::mmelcs PROPERTIES INTERFACE_LINK_LIBRARIES ${_mmelcs_default})
else()
  set(mmelcs_FOUND FALSE)
  set(mmelcs_NOT_FOUND_MESSAGE "${_mmelcs_prefix}/lib has neither libmmelcs.so.1 nor libmmelcs.a")
endif()

unset(_mmelcs_default)
unset(_mmelcs_prefix)
