package slg

import (
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// RequestError says why a request cannot be served. Its text holds none of the request's
// identities or names, so it is safe to log.
type RequestError struct {
	// Header is as much of the request's header as could be read.
	Header Header
	Code   ResultCode
	// AVP names the AVP at fault after the groups that hold it, as in
	// "LCS-Privacy-Check-Session/LCS-Privacy-Check". It is empty if the Diameter header is at fault.
	AVP string

	reason               string
	failed               []byte // the value of Failed-AVP
	command, application uint32
}

// Error implements error.
func (e *RequestError) Error() string {
	return "slg: " + e.explanation() + " (" + e.Code.String() + ")"
}

func (e *RequestError) explanation() string {
	if e.AVP == "" {
		return e.reason
	}
	return e.AVP + ": " + e.reason
}

// AppendAnswer appends the complete answer that the given node owes to the request (RFC 6733 7):
// its identifiers, Session-Id and Proxy-Info, with the result, Error-Message and any Failed-AVP.
// An AVP over 1 KiB stands in Failed-AVP with an empty value.
func (e *RequestError) AppendAnswer(dst []byte, originHost, originRealm string) ([]byte, error) {
	header := e.Header.Reply(originHost, originRealm)
	w := beginAnswer(dst, e.command, &header, e.Code)
	w.header.Application = e.application
	return w.endAnswer(&header, e.explanation(), e.failed)
}

// about fills in what the answer echoes. It reads the request afresh, because decoding stopped at
// the fault and Proxy-Info comes last.
func (e *RequestError) about(h avp.Header, body []byte) *RequestError {
	e.command, e.application = h.Command, h.Application
	e.Header = newHeader(h)
	for r := readLeniently(body); r.next(); {
		r.headerMember(&e.Header)
	}
	return e
}
