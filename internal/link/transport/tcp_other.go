//go:build !linux

package transport

import (
	"syscall"
	"time"
)

// limitUnacknowledged leaves the system's own limit, as TCP_USER_TIMEOUT is Linux's.
func limitUnacknowledged(time.Duration) func(_, _ string, socket syscall.RawConn) error { return nil }
