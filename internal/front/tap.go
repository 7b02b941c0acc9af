package front

import (
	"bytes"

	"github.com/mmelcs/mmelcs/ops"
)

// Tap sees a whole message on a link.
type Tap func(link ops.Interface, peer string, sent bool, message []byte)

// Guard returns a tap that links may call. It gives the host's tap a copy, which an
// overdue call may keep, and skips it while such a call has not returned.
func (e *Engine) Guard(hosts Tap) Tap {
	callback := e.Calls.NewCallback("tap", 1)
	return func(link ops.Interface, peer string, sent bool, message []byte) {
		message = bytes.Clone(message)
		callback.Run(func() { hosts(link, peer, sent, message) })
	}
}
