//go:build linux

// Capi is the C library. Build it with -buildmode=c-shared or c-archive, or with
// the Makefile here. mmelcs.h declares it, and docs/reference/c.md explains it.
package main

func main() {}
