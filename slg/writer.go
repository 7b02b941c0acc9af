package slg

import (
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// typicalLength is room for most messages, so that a nil dst is allocated once.
const typicalLength = 512

// writer appends one message. It keeps the first error, so callers check once, at the end.
type writer struct {
	out    []byte
	start  int // of the message in out
	header avp.Header
	err    error
}

func beginMessage(dst []byte, command uint32, flags uint8, h *Header) writer {
	if !h.NotProxiable {
		flags |= avp.FlagProxiable
	}
	if cap(dst) == 0 {
		dst = slices.Grow(dst, typicalLength)
	}
	return writer{
		out:    append(dst, make([]byte, avp.HeaderLength)...),
		start:  len(dst),
		header: avp.Header{Flags: flags, Command: command, Application: ApplicationID, HopByHop: h.HopByHop, EndToEnd: h.EndToEnd},
	}
}

func (w *writer) finish() ([]byte, error) {
	length := len(w.out) - w.start
	if w.err == nil && length > avp.MaxLength {
		w.err = fmt.Errorf("slg: a message of %d octets is too long for Diameter", length)
	}
	if w.err != nil {
		return w.out[:w.start], w.err
	}
	w.header.Put(w.out[w.start:])
	return w.out, nil
}

func (w *writer) fail(id attribute, reason string) {
	if w.err == nil {
		w.err = fmt.Errorf("slg: %s: %s", dictionary[id].name, reason)
	}
}

func put[T string | []byte](w *writer, id attribute, value T) {
	d := &dictionary[id]
	w.out = avp.Append(w.out, d.code, d.vendor(), d.flags, value)
}

func (w *writer) octets(id attribute, b []byte) { put(w, id, b) }

func (w *writer) number(id attribute, v uint32) { put(w, id, avp.Unsigned32(v)) }

// text writes s as valid UTF-8, and nothing if it is empty.
func (w *writer) text(id attribute, s string) {
	if s != "" {
		put(w, id, validText(s))
	}
}

// bounded writes a number that must lie between least and most.
func (w *writer) bounded(id attribute, v, least, most uint32) {
	if v < least || v > most {
		w.fail(id, outOfRange(v, least, most))
	}
	w.number(id, v)
}

// numberIf writes v only if wanted, for AVPs whose absence means "no".
func (w *writer) numberIf(wanted bool, id attribute, v uint32) {
	if wanted {
		w.number(id, v)
	}
}

// openGroup is a grouped AVP whose members are being written.
type openGroup struct {
	id             attribute
	start, members int
}

func (w *writer) open(id attribute) openGroup {
	start := len(w.out)
	w.octets(id, nil)
	return openGroup{id, start, len(w.out)}
}

// close writes the group's header again, now that its length is known. A group that got no member
// is taken back: it says nothing, and Wireshark warns about it.
func (w *writer) close(g openGroup) {
	members := w.out[g.members:]
	w.out = w.out[:g.start]
	if len(members) > 0 {
		w.octets(g.id, members) // in place: the members land where they already are
	}
}
