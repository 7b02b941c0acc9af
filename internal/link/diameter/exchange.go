package diameter

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// pendingRequest is a request that awaits its answer. The channel is closed if the link fails first.
type pendingRequest struct {
	command, endToEnd uint32
	answer            chan []byte
}

// Exchange sends a copy of request to a peer, with a new Hop-by-Hop id, and waits for the answer until ctx
// ends. An urgent request may use the send queue's reserve. An error matches ErrNotSent or ErrNoAnswer.
func (n *Node) Exchange(ctx context.Context, peerHost string, request []byte, urgent bool) ([]byte, error) {
	h, _, err := avp.Split(request)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrNotSent, err)
	case !h.Request():
		return nil, fmt.Errorf("%w: the request lacks the R bit", ErrNotSent)
	case ctx.Err() != nil:
		return nil, fmt.Errorf("%w: %w", ErrNotSent, ctx.Err())
	}
	l := n.usableLink(peerHost)
	if l == nil {
		return nil, ErrPeerDown
	}
	hopByHop := l.hopByHop.Add(1)
	pending := pendingRequest{command: h.Command, endToEnd: h.EndToEnd, answer: make(chan []byte, 1)}
	if !l.expect(hopByHop, pending) {
		return nil, ErrPeerDown
	}
	request = bytes.Clone(request)
	binary.BigEndian.PutUint32(request[hopByHopAt:], hopByHop)
	if err := l.send(request, urgent); err != nil {
		l.abandon(hopByHop)
		return nil, err
	}
	select {
	case answer, ok := <-pending.answer:
		if !ok {
			return nil, ErrLinkLost
		}
		return answer, nil
	case <-ctx.Done():
		l.abandon(hopByHop)
		return nil, fmt.Errorf("%w: %w", ErrNoAnswer, ctx.Err())
	}
}

// expect checks the link under the lock that failPending takes, so that no request is left behind on a dead link.
func (l *link) expect(hopByHop uint32, pending pendingRequest) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.usable() {
		return false
	}
	l.pending[hopByHop] = pending
	return true
}

func (l *link) abandon(hopByHop uint32) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.pending, hopByHop)
}

// deliver hands an answer to its Exchange, and reports whether there was one.
func (l *link) deliver(h avp.Header, message []byte) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	pending, ok := l.pending[h.HopByHop]
	if !ok || pending.command != h.Command || pending.endToEnd != h.EndToEnd {
		return false
	}
	delete(l.pending, h.HopByHop)
	pending.answer <- message
	return true
}

func (l *link) failPending() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, pending := range l.pending {
		close(pending.answer)
	}
	clear(l.pending)
}

func (l *link) pendingCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.pending)
}
