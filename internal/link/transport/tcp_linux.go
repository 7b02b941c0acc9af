package transport

import (
	"cmp"
	"math"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// limitUnacknowledged finds a dead host while data is in flight, when no keep-alive
// is sent. Accepted sockets inherit the setting.
func limitUnacknowledged(deadAfter time.Duration) func(_, _ string, socket syscall.RawConn) error {
	milliseconds := int(min(deadAfter.Milliseconds(), math.MaxInt32))
	return func(_, _ string, socket syscall.RawConn) error {
		var refused error
		err := socket.Control(func(fd uintptr) {
			refused = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, milliseconds)
		})
		return cmp.Or(err, os.NewSyscallError("setsockopt", refused))
	}
}
