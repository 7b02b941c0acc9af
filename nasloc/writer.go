package nasloc

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// writer builds components. It keeps the first error and writes on, so encoders
// need no error check for each member. A parameter n is the context tag [n].
type writer struct {
	b      []byte
	err    error
	uplink bool
	// nameLimit is the most octets that a name may take.
	nameLimit int
	wroteName bool
}

func (w *writer) fail(name string, err error) {
	if w.err == nil {
		w.err = fmt.Errorf("%s: %w", name, err)
	}
}

func (w *writer) begin(n ber.Tag) (start int) {
	w.b, start = ber.Begin(w.b, ber.Context|n)
	return start
}

func (w *writer) beginSequence() (start int) {
	w.b, start = ber.Begin(w.b, ber.Sequence)
	return start
}

func (w *writer) end(start int) { w.b = ber.End(w.b, start) }

func (w *writer) integer(v int64) { w.b = ber.AppendInt(w.b, ber.Integer, v) }

func (w *writer) number(n ber.Tag, v int) { w.b = ber.AppendInt(w.b, ber.Context|n, int64(v)) }

func (w *writer) checkRange(name string, v, least, most uint32) {
	if v < least || v > most {
		w.fail(name, fmt.Errorf("is %d, want %d to %d", v, least, most))
	}
}

func (w *writer) within(n ber.Tag, name string, v, least, most uint32) {
	w.checkRange(name, v, least, most)
	w.number(n, int(v))
}

func (w *writer) octets(n ber.Tag, v ...byte) { w.b = ber.AppendOctets(w.b, ber.Context|n, v) }

func (w *writer) flag(n ber.Tag, set bool) {
	if set {
		w.octets(n)
	}
}

func (w *writer) bits(n ber.Tag, mask uint32, minWidth int) {
	w.b = ber.AppendBits(w.b, ber.Context|n, mask, minWidth)
}
