package maptype

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// Writer builds elements. It keeps the first error and writes on, so encoders
// need no error check for each member. A parameter n is the context tag [n].
type Writer struct {
	B   []byte
	Err error
	// NameLimit is the most octets that a name may take.
	NameLimit int
	WroteName bool
}

// Fail records an error, unless one came before.
func (w *Writer) Fail(name string, err error) {
	if w.Err == nil {
		w.Err = fmt.Errorf("%s: %w", name, err)
	}
}

// Begin opens a constructed member. Pass start to End.
func (w *Writer) Begin(n ber.Tag) (start int) {
	w.B, start = ber.Begin(w.B, ber.Context|n)
	return start
}

// BeginSequence opens a SEQUENCE that has no tag of its own.
func (w *Writer) BeginSequence() (start int) {
	w.B, start = ber.Begin(w.B, ber.Sequence)
	return start
}

// End closes what Begin or BeginSequence opened.
func (w *Writer) End(start int) { w.B = ber.End(w.B, start) }

// Integer writes an INTEGER that has no tag of its own.
func (w *Writer) Integer(v int64) { w.B = ber.AppendInt(w.B, ber.Integer, v) }

// Number writes an INTEGER or ENUMERATED.
func (w *Writer) Number(n ber.Tag, v int) { w.B = ber.AppendInt(w.B, ber.Context|n, int64(v)) }

// CheckRange fails if v is out of range.
func (w *Writer) CheckRange(name string, v, least, most uint32) {
	if v < least || v > most {
		w.Fail(name, fmt.Errorf("is %d, want %d to %d", v, least, most))
	}
}

// Within writes a number that must be in range.
func (w *Writer) Within(n ber.Tag, name string, v, least, most uint32) {
	w.CheckRange(name, v, least, most)
	w.Number(n, int(v))
}

// Octets writes an OCTET STRING.
func (w *Writer) Octets(n ber.Tag, v ...byte) { w.B = ber.AppendOctets(w.B, ber.Context|n, v) }

// Flag writes a NULL if set.
func (w *Writer) Flag(n ber.Tag, set bool) {
	if set {
		w.Octets(n)
	}
}

// Bits writes a BIT STRING.
func (w *Writer) Bits(n ber.Tag, mask uint32, minWidth int) {
	w.B = ber.AppendBits(w.B, ber.Context|n, mask, minWidth)
}
