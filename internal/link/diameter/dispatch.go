package diameter

import (
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// dispatch acts on one message of an open link. Nothing that is wrong inside a message closes the link.
func (l *link) dispatch(message []byte) {
	h, body, err := avp.Split(message)
	switch {
	case !h.Request() && err != nil:
		l.refuse(RefusedMalformed, err.Error())
	case !h.Request():
		l.takeAnswer(h, message)
	case err != nil:
		l.reject(h, message[avp.HeaderLength:], badHeader(err))
	case h.Application == applicationSLg && l.node.closing.Load():
		l.reject(h, body, &faultClosing)
	case h.Application == applicationSLg:
		l.serveApplication(h, body, message)
	case h.Application == applicationBase:
		l.serveBase(h, body)
	default:
		l.reject(h, body, &fault{result: avp.ApplicationUnsupported, reason: RefusedApplication, detail: "only SLg is served"})
	}
}

func (l *link) takeAnswer(h avp.Header, message []byte) {
	switch {
	case l.deliver(h, message):
	case h.Command == avp.DeviceWatchdog && l.watchdogsOwed.Load() > 0:
		l.watchdogsOwed.Add(-1)
	case h.Command == avp.DisconnectPeer && l.sentDisconnect.Load():
		l.flushAndClose(errClosing)
	default:
		l.refuse(RefusedUnexpectedAnswer, "no request awaits this answer")
	}
}

func (l *link) serveBase(h avp.Header, body []byte) {
	n := l.node
	if h.Command != avp.CapabilitiesExchange && h.Command != avp.DeviceWatchdog && h.Command != avp.DisconnectPeer {
		l.reject(h, body, &fault{result: avp.CommandUnsupported, reason: RefusedCommand, detail: "unknown base command"})
		return
	}
	m, f := parseBase(h, body)
	switch {
	case h.Command == avp.CapabilitiesExchange:
		// RFC 3588 let a peer repeat the exchange on an open link. It cannot change who the peer is.
		if f == nil && (!sameIdentity(m.host, l.host()) || !sameIdentity(m.realm, l.realm)) {
			f = &faultUnknown
		}
		if f != nil {
			l.refuse(f.reason, f.detail)
		}
		l.offer(l.capabilitiesAnswer(h, body, f), false)
	case f != nil:
		l.reject(h, body, f)
	case h.Command == avp.DeviceWatchdog:
		l.offer(n.answerTo(h, body, nil, n.originState()), true)
	default:
		l.acceptDisconnect(h, body, m.cause)
	}
}

// reject answers a request with an error.
func (l *link) reject(h avp.Header, body []byte, f *fault) {
	l.refuse(f.reason, f.detail)
	l.offer(l.node.answerTo(h, body, f), false)
}
