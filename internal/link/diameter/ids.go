package diameter

import (
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"time"
)

// identifiers makes the values that must not repeat, even across a restart.
type identifiers struct {
	state    uint32 // Origin-State-Id
	endToEnd atomic.Uint32
	session  atomic.Uint64
}

func (ids *identifiers) seed(now time.Time) {
	ids.state = uint32(now.Unix())
	// RFC 6733 section 3: 12 bits of the time, then 20 random bits.
	ids.endToEnd.Store(ids.state<<20 | rand.Uint32N(1<<20))
	// The random half keeps apart two runs that start in the same second.
	ids.session.Store(uint64(ids.state)<<32 | uint64(rand.Uint32()))
}

// NextEndToEnd returns the End-to-End id for a new request.
func (n *Node) NextEndToEnd() uint32 {
	return n.ids.endToEnd.Add(1)
}

// NewSessionID returns a new Session-Id in the form of RFC 6733 8.8.
func (n *Node) NewSessionID() string {
	next := n.ids.session.Add(1)
	var room [maxIdentity + 22]byte
	id := append(room[:0], n.config.Host...)
	id = strconv.AppendUint(append(id, ';'), next>>32, 10)
	id = strconv.AppendUint(append(id, ';'), next&(1<<32-1), 10)
	return string(id)
}
