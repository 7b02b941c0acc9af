//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// A shell would stop "lcslab mme &" as soon as it reads the terminal. With the
// signal ignored the read fails, and lab.Commands waits for the foreground.
func init() { signal.Ignore(syscall.SIGTTIN) }
