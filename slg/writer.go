package slg

import (
	"fmt"
	"slices"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// typicalLength is room for most messages, so that a nil dst is allocated once.
const typicalLength = 512

// writer appends one message. It keeps the first error, so callers check once, at the end.
//
// go-diameter serializes the header and each AVP, straight into the caller's buffer. diam.Message
// is left out: it replaces an identifier of zero with a random one, falls back on the process-wide
// dictionary, and lets a length overflow its 24 bits.
type writer struct {
	out    []byte
	start  int // of the message in out
	header diam.Header
	err    error
}

func beginMessage(dst []byte, command uint32, flags uint8, h *Header) writer {
	if !h.NotProxiable {
		flags |= diam.ProxiableFlag
	}
	if cap(dst) == 0 {
		dst = slices.Grow(dst, typicalLength)
	}
	return writer{
		out:   append(dst, make([]byte, diam.HeaderLength)...),
		start: len(dst),
		header: diam.Header{
			Version:       1,
			CommandFlags:  flags,
			CommandCode:   command,
			ApplicationID: ApplicationID,
			HopByHopID:    h.HopByHop,
			EndToEndID:    h.EndToEnd,
		},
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
	w.header.MessageLength = uint32(length)
	w.header.SerializeTo(w.out[w.start:])
	return w.out, nil
}

func (w *writer) fail(id attribute, reason string) {
	if w.err == nil {
		w.err = fmt.Errorf("slg: %s: %s", dictionary[id].name, reason)
	}
}

// putAt writes an AVP that starts at offset at and ends the buffer.
func (w *writer) putAt(at int, id attribute, value datatype.Type) {
	d := &dictionary[id]
	a := diam.AVP{Code: d.code, Flags: d.flags, VendorID: d.vendor(), Data: value}
	end := at + a.Len()
	w.out = slices.Grow(w.out, end-len(w.out))[:end]
	if err := a.SerializeTo(w.out[at:]); err != nil {
		w.fail(id, err.Error())
	}
}

func (w *writer) put(id attribute, value datatype.Type) { w.putAt(len(w.out), id, value) }

func (w *writer) number(id attribute, v uint32) { w.put(id, datatype.Unsigned32(v)) }

// octets writes datatype.Unknown, which unlike datatype.OctetString does not copy the value twice.
func (w *writer) octets(id attribute, b []byte) { w.put(id, datatype.Unknown(b)) }

// text writes s as valid UTF-8, and nothing if it is empty.
func (w *writer) text(id attribute, s string) {
	if s != "" {
		w.put(id, datatype.UTF8String(validText(s)))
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
	if len(w.out) == g.members {
		w.out = w.out[:g.start]
		return
	}
	w.putAt(g.start, g.id, datatype.Unknown(w.out[g.members:]))
}
