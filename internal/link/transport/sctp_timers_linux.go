//go:build !386

package transport

import (
	"encoding/binary"
	"errors"
	"math"
	"syscall"
	"time"

	"github.com/ishidawataru/sctp"
)

// With Linux's own timers a dead peer stays up for minutes. These make each try
// take about a second, so that DeadAfter need only set the number of tries.
const (
	// minRTO is no less than the longest that a peer may delay a SACK (RFC 9260 6.2).
	minRTO, maxRTO = 500 * time.Millisecond, time.Second
	// heartbeatPause is short because all paths share one count of errors: a live
	// path must clear it before the dead ones fill it.
	heartbeatPause = 500 * time.Millisecond
	minTries       = 4

	enableHeartbeats = 1 // SPP_HB_ENABLE
)

// rtoInfo is sctp_rtoinfo (RFC 6458 8.1.1).
type rtoInfo struct{ _, initial, longest, shortest uint32 }

// associationParams is sctp_assocparams (RFC 6458 8.1.2).
type associationParams struct {
	_                  uint32
	maxRetransmissions uint16
	_                  [14]byte
}

// pathParams is Linux's packed sctp_paddrparams (RFC 6458 8.1.12), for every path.
type pathParams struct {
	_              [132]byte
	heartbeatPause uint32
	_              [10]byte
	flags          uint32
	_              [2]byte
}

// setSCTPTimers leaves as it is each field that it gives as zero.
func setSCTPTimers(fd int, deadAfter time.Duration) error {
	ms := func(d time.Duration) uint32 { return uint32(d.Milliseconds()) }
	// Two are taken off for the first try, and for the pauses between heartbeats.
	tries := min(max(deadAfter/maxRTO, minTries), math.MaxUint16)
	return errors.Join(
		setSCTPOption(fd, sctp.SCTP_RTOINFO, rtoInfo{initial: ms(maxRTO), longest: ms(maxRTO), shortest: ms(minRTO)}),
		setSCTPOption(fd, sctp.SCTP_ASSOCINFO, associationParams{maxRetransmissions: uint16(tries - 2)}),
		setSCTPOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, pathParams{heartbeatPause: ms(heartbeatPause), flags: enableHeartbeats}),
	)
}

func setSCTPOption[T rtoInfo | associationParams | pathParams](fd, option int, value T) error {
	octets, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return syscall.SetsockoptString(fd, sctp.SOL_SCTP, option, string(octets))
}
