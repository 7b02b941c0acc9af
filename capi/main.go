//go:build linux

// The runtime would read its cgroup's files every second, by descriptors that a daemon
// may have closed and used again.
//go:debug updatemaxprocs=0

// Capi is the C library. Build it with -buildmode=c-shared or c-archive, or with
// the Makefile here. mmelcs.h declares it, and docs/reference/c.md explains it.
package main

func main() {}
