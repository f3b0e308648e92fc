# Compiles and links for Apple's processors, with the compiler and the libraries in the folder MACOS_ROOT.
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_VERSION 21) # macOS 12
set(CMAKE_SYSTEM_PROCESSOR arm64)
set(CMAKE_OSX_SYSROOT $ENV{MACOS_ROOT}/sdk)
set(CMAKE_C_COMPILER $ENV{MACOS_ROOT}/cc)
set(CMAKE_AR llvm-ar)
set(CMAKE_RANLIB llvm-ranlib)
set(CMAKE_INSTALL_NAME_TOOL true) # nothing is installed
set(CMAKE_FIND_ROOT_PATH $ENV{MACOS_ROOT})
set(CMAKE_PREFIX_PATH $ENV{MACOS_ROOT}/homebrew $ENV{MACOS_ROOT}/sdk/usr)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(ENV{PKG_CONFIG_LIBDIR} $ENV{MACOS_ROOT}/homebrew/lib/pkgconfig)
