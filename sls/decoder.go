package sls

import (
	"fmt"
	"math/bits"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// decoder walks the IEs of one message and applies the error handling of
// TS 36.413 clause 10, so that each message states only how to read its IEs.
type decoder struct {
	message per.Reader
	err     error

	pending          preamble // what has yet to follow the current container
	left             int64    // IEs in the current container
	known, mandatory ieSet
	seen             ieSet

	// The current IE.
	id        ieID
	value     per.Reader
	skippable bool
}

// begin starts on a message that has the given IEs.
func (d *decoder) begin(mandatory, optional ieSet) {
	d.mandatory, d.known = mandatory, mandatory|optional
	d.pending = readPreamble(&d.message, "message")
	d.left = d.message.Int("protocolIEs", 0, maxIEs)
}

// next moves to the next known IE. At the end of the message, or on an error,
// it returns false.
func (d *decoder) next() bool {
	for d.err == nil && d.more() {
		id, reject, value := readField(&d.message)
		switch {
		case d.message.Err() != nil:
			d.err = d.message.Err()
		case d.seen.has(id):
			d.fail(id, errRepeated)
		case d.known.has(id):
			d.seen |= 1 << id
			d.id = id
			d.value.Reset(value)
			d.skippable = !d.mandatory.has(id) && (!reject || ignorable.has(id))
			return true
		case reject:
			d.fail(id, errUnknownIE)
		}
	}
	if d.err == nil {
		d.end()
	}
	return false
}

// more counts off one IE, going on from protocolIEs to protocolExtensions.
func (d *decoder) more() bool {
	if d.left == 0 && d.pending&hasIEExtensions != 0 {
		d.pending &^= hasIEExtensions
		d.left = d.message.Int("protocolExtensions", 1, maxIEs)
	}
	d.left--
	return d.left >= 0
}

func (d *decoder) end() {
	d.pending.skipRest(&d.message)
	expectEnd(&d.message, "message")
	d.err = d.message.Err()
	if missing := d.mandatory &^ d.seen; missing != 0 {
		d.fail(ieID(bits.TrailingZeros64(uint64(missing))), errMissing)
	}
}

func (d *decoder) fail(id ieID, err error) {
	if d.err == nil {
		d.err = fmt.Errorf("%s: %w", id, err)
	}
}

// accept reports whether the current IE was read whole and well. If not, it
// fails the message unless the IE can be done without.
func (d *decoder) accept() bool {
	expectEnd(&d.value, "value")
	err := d.value.Err()
	if err != nil && !d.skippable {
		d.fail(d.id, err)
	}
	return err == nil
}

// store keeps v, just read from the current IE, unless that was malformed.
func store[T any](d *decoder, field *T, v T) {
	if d.accept() {
		*field = v
	}
}
