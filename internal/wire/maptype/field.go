// Package maptype reads and writes the data types of TS 29.002 that both MAP and the
// supplementary services of TS 24.080 use, and the members of their parameters.
package maptype

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// Fault is the first thing found wrong in a parameter. Decoders read on after
// it and get zero values, so they need no error check for each member.
type Fault struct {
	Err error
	// Code is the error that answers an invoke. It is zero if the parameter is
	// mistyped, which a reject answers (TS 24.080 4.1).
	Code uint8
}

// Field is a member of a parameter, present or not, under its ASN.1 name.
type Field struct {
	ber.Element
	Present      bool
	parent, name string
	Fault        *Fault
}

// The MAP errors that answer a well-formed parameter (TS 29.002 17.6.6).
const (
	DataMissing         = 35
	UnexpectedDataValue = 36
)

// Absent returns a parameter that is not present, with a new Fault.
func Absent(name string) Field { return Field{name: name, Fault: new(Fault)} }

// Advisory reads a member that is not worth failing its parameter for. It returns the
// zero value if read finds a fault.
func Advisory[T any](f Field, read func(Field) T) (value T) {
	f.Fault = new(Fault)
	if v := read(f); f.Fault.Err == nil {
		return v
	}
	return value
}

// ErrMissing is the fault of a member that must be there.
var ErrMissing = errors.New("is missing")

// Fail records a fault, unless one came before.
func (f Field) Fail(code uint8, err error) {
	if f.Fault.Err != nil {
		return
	}
	path := f.name
	if f.parent != "" {
		path = f.parent + "." + f.name
	}
	*f.Fault = Fault{fmt.Errorf("%s: %w", path, err), code}
}

// Mistyped records a fault that a reject answers.
func (f Field) Mistyped(err error) { f.Fail(0, err) }

// Unexpected records a value that is well formed but not allowed.
func (f Field) Unexpected(err error) { f.Fail(UnexpectedDataValue, err) }

// Members yields the members of a constructed field.
func (f Field) Members(yield func(Field) bool) {
	if f.Present && !f.Constructed {
		f.Mistyped(errors.New("primitive where a sequence is due"))
		return
	}
	for rest := f.Content; len(rest) > 0; {
		member := Field{Present: true, parent: f.parent, name: f.name, Fault: f.Fault}
		var err error
		if member.Element, rest, err = ber.Next(rest); err != nil {
			f.Mistyped(err)
			return
		}
		if !yield(member) {
			return
		}
	}
}

// Find returns the first member with the given tag. Members that no decoder
// asks for are thereby skipped.
func (f Field) Find(tag ber.Tag, name string) Field {
	found := Field{parent: f.name, name: name, Fault: f.Fault}
	for member := range f.Members {
		if member.Tag == tag {
			found.Element, found.Present = member.Element, true
			break
		}
	}
	return found
}

// Optional returns the member [n].
func (f Field) Optional(n ber.Tag, name string) Field { return f.Find(ber.Context|n, name) }

// Mandatory returns the member [n], which must be there if f is.
func (f Field) Mandatory(n ber.Tag, name string) Field {
	member := f.Optional(n, name)
	if f.Present && !member.Present {
		member.Mistyped(ErrMissing)
	}
	return member
}

// List returns the 1 to most items of a SEQUENCE OF.
func (f Field) List(tag ber.Tag, most int) []Field {
	var items []Field
	for item := range f.Members {
		if item.Tag != tag {
			f.Mistyped(fmt.Errorf("item has tag %v, want %v", item.Tag, tag))
		}
		items = append(items, item)
	}
	if f.Present && (len(items) == 0 || len(items) > most) {
		f.Mistyped(fmt.Errorf("has %d items, want 1 to %d", len(items), most))
	}
	return items
}

// Number reads an INTEGER or ENUMERATED of any value.
func (f Field) Number() int64 {
	if !f.Present {
		return 0
	}
	v, err := f.Int()
	if err != nil {
		f.Mistyped(err)
	}
	return v
}

// Within reads an INTEGER or ENUMERATED, and returns zero outside its range.
func (f Field) Within(least, most uint32) uint32 {
	v := f.Number()
	if f.Present && (v < int64(least) || v > int64(most)) {
		f.Unexpected(fmt.Errorf("is %d, want %d to %d", v, least, most))
		return 0
	}
	return uint32(v)
}

// Octets reads an OCTET STRING, and returns nil if its size is wrong.
func (f Field) Octets(least, most int) []byte {
	if !f.Present {
		return nil
	}
	b, err := f.Element.Octets(least, most)
	if err != nil {
		f.Mistyped(err)
	}
	return b
}

// Octet reads an OCTET STRING of one octet.
func (f Field) Octet() byte {
	if b := f.Octets(1, 1); b != nil {
		return b[0]
	}
	return 0
}

// Flag reads an optional NULL.
func (f Field) Flag() bool { return f.Octets(0, 0) != nil }

// Bits reads a BIT STRING as a mask.
func (f Field) Bits() uint32 {
	if !f.Present {
		return 0
	}
	mask, err := f.Element.Bits()
	if err != nil {
		f.Mistyped(err)
	}
	return mask
}

// Leading returns the mandatory member at index, for those that have no tag of their own.
func (f Field) Leading(index int, tag ber.Tag, name string) Field {
	found := Field{parent: f.name, name: name, Fault: f.Fault}
	for member := range f.Members {
		if index--; index < 0 {
			if member.Tag == tag {
				found.Element, found.Present = member.Element, true
			}
			break
		}
	}
	if f.Present && !found.Present {
		found.Mistyped(ErrMissing)
	}
	return found
}
