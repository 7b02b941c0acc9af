package diameter

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// Request is an SLg request from a peer.
type Request struct {
	// Peer is the host at the other end of the link, spelt as configured. Behind a relay it is not the
	// Origin-Host.
	Peer string
	// Message is the whole request. The handler may keep it.
	Message []byte

	link               *link
	memory             *memory // nil if the request is too broken to recognise again
	hopByHop, endToEnd uint32
	answered           atomic.Bool
}

// Answer queues a copy of message, with the request's ids, for the request and for its duplicates. It does
// not block, and may be called from any goroutine. An urgent answer may use the send queue's reserve.
//
// An error matches ErrNotSent. An answer that the link could not take is still kept for a retransmission.
func (r *Request) Answer(message []byte, urgent bool) error {
	h, body, err := avp.Split(message)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	if h.Request() {
		return fmt.Errorf("%w: the answer has the R bit", ErrNotSent)
	}
	if r.answered.Swap(true) {
		return ErrAlreadyAnswered
	}
	defer r.link.unanswered.Add(-1)
	answer := bytes.Clone(message)
	binary.BigEndian.PutUint32(answer[hopByHopAt:], r.hopByHop)
	binary.BigEndian.PutUint32(answer[endToEndAt:], r.endToEnd)
	var waiters []waiter
	if r.memory != nil {
		// "Too busy" invites another try, which must be judged afresh.
		waiters = r.link.node.duplicates.settle(r.memory, reply{answer, urgent}, resultOf(body) != avp.TooBusy)
	}
	err = r.link.send(answer, urgent)
	for _, w := range waiters {
		w.link.offer(readdress(answer, w.hopByHop, w.proxyInfo), urgent)
	}
	return err
}

// routing holds the AVPs that say where a request is from and for. An absent one is nil.
type routing struct {
	originHost, destinationHost, destinationRealm []byte
}

// serveApplication takes an SLg request to the handler, unless it is for another node or a duplicate.
func (l *link) serveApplication(h avp.Header, body, message []byte) {
	n := l.node
	l.unanswered.Add(1)
	defer l.unanswered.Add(-1)
	if l.full.Load() {
		l.reject(h, body, &faultDraining)
		return
	}
	route, wellFormed := l.scan(h, body)
	if f := n.checkDestination(route); f != nil && wellFormed {
		l.reject(h, body, f)
		return
	}
	var m *memory
	if wellFormed && route.originHost != nil {
		var outcome verdict
		var answer reply
		outcome, m, answer = n.duplicates.admit(l.fingerprint(route.originHost), l.lastHeard(), h.Retransmitted(),
			waiter{link: l, hopByHop: h.HopByHop}, body)
		switch outcome {
		case verdictNew:
		case verdictWaiting:
			return
		case verdictAnswered:
			l.offer(readdress(answer.message, h.HopByHop, appendProxyInfo(nil, body)), answer.urgent)
			return
		case verdictTooMany:
			l.reject(h, body, &fault{result: avp.TooBusy, reason: RefusedDuplicateLimit, detail: "too many duplicates of a pending request"})
			return
		}
	}
	l.unanswered.Add(1)
	l.handle(&Request{Peer: l.host(), Message: message, link: l, memory: m, hopByHop: h.HopByHop, endToEnd: h.EndToEnd}, h, body)
}

// handle keeps a handler's panic from ending the process or leaving the request unanswered.
func (l *link) handle(r *Request, h avp.Header, body []byte) {
	defer func() {
		if cause := recover(); cause != nil {
			l.node.config.Logger.Error().Str("peer", r.Peer).Str("panic", clip(fmt.Sprint(cause))).
				Bytes("stack", debug.Stack()).Msg("diameter request handler panicked")
			f := &fault{result: avp.UnableToComply, detail: "internal error"}
			_ = r.Answer(l.node.answerTo(h, body, f), false) // the handler may have answered first
		}
	}()
	l.node.config.Handler(r)
}

// checkDestination follows RFC 6733 6.1.4: a request that names this host is local, whatever its realm.
func (n *Node) checkDestination(route routing) *fault {
	switch {
	case sameIdentity(route.destinationHost, n.config.Host):
		return nil
	case route.destinationRealm != nil && !sameIdentity(route.destinationRealm, n.config.Realm):
		return &fault{result: avp.RealmNotServed, reason: RefusedDestination, detail: "the Destination-Realm is not served here"}
	case route.destinationHost != nil:
		return &fault{result: avp.UnableToDeliver, reason: RefusedDestination, detail: "the Destination-Host is another node"}
	}
	return nil
}

// scan walks a request once. It leaves in l.scratch the content that is the same on every path.
func (l *link) scan(h avp.Header, body []byte) (route routing, wellFormed bool) {
	content := binary.BigEndian.AppendUint32(l.scratch[:0], h.Command)
	content = binary.BigEndian.AppendUint32(content, h.EndToEnd)
	w := avp.Walk(body)
	for w.Next() {
		a := &w.AVP
		switch {
		case a.Is(avp.RouteRecord, 0), a.Is(avp.ProxyInfo, 0):
			continue
		case a.Is(avp.OriginHost, 0) && route.originHost == nil:
			route.originHost = a.Data
			content = appendFolded(append(content, a.Raw[:len(a.Raw)-len(a.Data)]...), a.Data)
			continue
		case a.Is(avp.DestinationHost, 0) && route.destinationHost == nil:
			route.destinationHost = a.Data
		case a.Is(avp.DestinationRealm, 0) && route.destinationRealm == nil:
			route.destinationRealm = a.Data
		}
		content = append(content, a.Raw...)
	}
	l.scratch = content
	return route, w.Err() == nil && !h.IsError()
}

// fingerprint digests what scan left. An answer holds a position, so Origin-Host and End-to-End id, which
// anyone can guess, are not enough to claim it. The whole content counts, and so does the peer unless it may
// speak for the origin. That also keeps one peer from planting an answer for another's request.
func (l *link) fingerprint(originHost []byte) fingerprint {
	scope := l.host()
	if sameIdentity(originHost, scope) || l.speaksFor(originHost) {
		scope = ""
	}
	l.scratch = append(append(l.scratch, scope...), byte(len(scope)))
	digest := sha256.Sum256(l.scratch)
	return fingerprint(digest[:]) // half is ample against a second preimage
}

func (l *link) speaksFor(originHost []byte) bool {
	allowed := l.node.config.SameOrigin
	return allowed != nil && validIdentity(originHost) && allowed(l.host(), string(originHost))
}
