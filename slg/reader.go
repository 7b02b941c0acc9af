package slg

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

const (
	// maxDepth is that of Area, in Area-Definition, in Area-Event-Info. Only the groups that the
	// grammar puts in a place are entered, so no input can nest deeper.
	maxDepth = 3
	// maxFailedAVP bounds what an error answer echoes, so that it stays within a peer's size limit.
	maxFailedAVP = 1024
)

// reader steps through the known AVPs of a message or a group. The first fault anywhere in the
// message stops all of its readers, so callers check once, at the end.
type reader struct {
	id attribute // of the current AVP

	walk  avp.Walker
	seen  attributeSet
	path  [maxDepth]attribute // the groups around this one's members
	depth int
	fault **RequestError // nil in a lenient reader, which passes over what is wrong
	// departures is nil in a reader that tolerates none.
	departures *[]Departure
}

func readStrictly(body []byte, fault **RequestError) reader {
	return reader{walk: avp.Walk(body), fault: fault}
}

func readLeniently(body []byte) reader { return reader{walk: avp.Walk(body)} }

// enter returns a reader of the current AVP's members.
func (r *reader) enter() reader {
	members := reader{walk: avp.Walk(r.data()), path: r.path, depth: r.depth + 1, fault: r.fault, departures: r.departures}
	members.path[r.depth] = r.id
	return members
}

func (r *reader) failed() bool { return r.fault != nil && *r.fault != nil }

// next moves to the next known AVP. Of one that should not repeat, only the first is seen.
func (r *reader) next() bool {
	for !r.failed() && r.walk.Next() {
		a := &r.walk.AVP
		r.id = r.identifyCurrent()
		switch {
		case r.id == unknown:
			if a.Mandatory() {
				r.refuse(AVPUnsupported, "unknown, and has the M bit")
			}
		case !r.seen.has(r.id) || r.id.repeats():
			r.seen.add(r.id)
			return true
		case !r.id.describesPosition():
			r.refuse(AVPOccursTooManyTimes, "occurs more than once")
		}
	}
	if err := r.walk.Err(); err != nil {
		r.refuseLength(err)
	}
	return false
}

// ignore passes over a known AVP that has no meaning here, unless it is a privacy indicator: with
// one in the wrong place the request would read as "allowed without notification".
func (r *reader) ignore() {
	if r.id == privacyCheck || r.id == privacySession || r.id == privacyNonSession {
		r.refuse(AVPNotAllowed, "does not belong here")
	}
}

// require faults the first of the attributes that was not seen.
func (r *reader) require(ids ...attribute) {
	for _, id := range ids {
		if !r.seen.has(id) {
			r.refuseMissing(id, "missing")
			return
		}
	}
}

func (r *reader) data() []byte { return r.walk.AVP.Data }

// text returns the value as valid UTF-8, whatever it holds.
func (r *reader) text() string { return validText(string(r.characters())) }

func validText(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

func (r *reader) number() uint32 {
	v, ok := r.walk.AVP.Uint32()
	if !ok {
		r.refuse(InvalidAVPLength, fmt.Sprintf("has %d octets, not 4", len(r.data())))
	}
	return v
}

// bounded returns a number that must lie between least and most.
func (r *reader) bounded(least, most uint32) uint32 {
	v := r.number()
	if v < least || v > most {
		r.refuse(InvalidAVPValue, outOfRange(v, least, most))
		return least
	}
	return v
}

func outOfRange(v, least, most uint32) string {
	return fmt.Sprintf("%d is not within %d to %d", v, least, most)
}

func (r *reader) boolean() bool { return r.bounded(0, 1) == 1 }

// refuse faults the current AVP.
func (r *reader) refuse(code ResultCode, reason string) {
	if r.fault == nil {
		return
	}
	a := r.walk.AVP
	name := dictionary[r.id].name
	if r.id == unknown {
		name = nameOf(a.Code, a.Vendor)
	}
	r.record(code, name, reason, appendOffending(nil, a))
}

func appendOffending(dst []byte, a avp.AVP) []byte {
	if len(a.Raw) > maxFailedAVP {
		return avp.AppendZeroed(dst, a.Code, a.Vendor, a.Flags, 0)
	}
	return append(append(dst, a.Raw...), make([]byte, avp.Padded(len(a.Raw))-len(a.Raw))...)
}

func (r *reader) refuseMissing(id attribute, reason string) {
	d := &dictionary[id]
	r.record(MissingAVP, d.name, reason, avp.AppendZeroed(nil, d.code, d.vendor(), d.flags, d.leastSize()))
}

func (r *reader) refuseLength(err error) {
	if bad, ok := errors.AsType[*avp.LengthError](err); ok {
		size := dictionary[identify(bad.Code, bad.Vendor)].leastSize()
		r.record(InvalidAVPLength, nameOf(bad.Code, bad.Vendor), badLength(bad), bad.AppendFailed(nil, size))
	}
}

func badLength(bad *avp.LengthError) string {
	return fmt.Sprintf("states a bad length of %d octets, with %d remaining", bad.Length, bad.Available)
}

// record keeps the first fault. Failed-AVP holds the culprit inside its groups (RFC 6733 7.5).
func (r *reader) record(code ResultCode, name, reason string, culprit []byte) {
	if r.fault == nil || r.failed() {
		return
	}
	for i := r.depth - 1; i >= 0; i-- {
		var w writer
		w.octets(r.path[i], culprit)
		name, culprit = dictionary[r.path[i]].name+"/"+name, w.out
	}
	*r.fault = &RequestError{Code: code, AVP: name, reason: reason, failed: culprit}
}

func nameOf(code, vendor uint32) string {
	if id := identify(code, vendor); id != unknown {
		return dictionary[id].name
	}
	return fmt.Sprintf("AVP %d of vendor %d", code, vendor)
}
