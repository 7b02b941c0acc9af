package diameter

import (
	"context"
	"fmt"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// disconnectGrace bounds each wait in an orderly disconnection (RFC 6733 5.4).
const disconnectGrace = time.Second

// acceptDisconnect answers a DPR. Closing is then up to the peer, and answers still pass both ways.
func (l *link) acceptDisconnect(h avp.Header, body []byte, cause uint32) {
	why := fmt.Errorf("%w with cause %d", errGoodbye, cause)
	l.unwelcome.Store(cause != causeRebooting)
	first := !l.leaving.Swap(true)
	l.node.linkChanged(l, why)
	l.offer(l.node.answerTo(h, body, nil), true)
	if first {
		l.node.running.Go(func() { l.closeAfterGrace(why) })
	}
}

// disconnect sends a DPR behind the answers already queued, and ends the link at the DPA or soon without it.
func (l *link) disconnect() {
	if !l.leaving.Swap(true) {
		l.node.linkChanged(l, errClosing)
		l.sentDisconnect.Store(true)
		cause := avps{}.number(avp.DisconnectCause, causeRebooting)
		l.offer(l.node.baseRequest(avp.DisconnectPeer, l.hopByHop.Add(1), cause), true)
		l.closeAfterGrace(errClosing)
	}
}

func (l *link) closeAfterGrace(why error) {
	timer := time.NewTimer(disconnectGrace)
	defer timer.Stop()
	select {
	case <-l.ctx.Done():
	case <-timer.C:
		l.flushAndClose(why)
	}
}

// flushAndClose writes out what is queued, unless the peer has stopped reading, and ends the link.
func (l *link) flushAndClose(why error) {
	ctx, cancel := context.WithTimeout(l.ctx, disconnectGrace)
	defer cancel()
	_ = l.conn.Shutdown(ctx) // the link ends either way
	l.close(why)
}
