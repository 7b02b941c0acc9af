package nasloc

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

// fault is the first thing found wrong in a parameter. Decoders read on after
// it and get zero values, so they need no error check for each member.
type fault struct {
	err error
	// code is the error that answers an invoke. It is zero if the parameter is
	// mistyped, which a reject answers (TS 24.080 4.1).
	code ErrorCode
}

// field is a member of a parameter, present or not, under its ASN.1 name.
type field struct {
	ber.Element
	present      bool
	parent, name string
	fault        *fault
}

var errMissing = errors.New("is missing")

func (f field) fail(code ErrorCode, err error) {
	if f.fault.err != nil {
		return
	}
	path := f.name
	if f.parent != "" {
		path = f.parent + "." + f.name
	}
	*f.fault = fault{fmt.Errorf("%s: %w", path, err), code}
}

func (f field) mistyped(err error)   { f.fail(0, err) }
func (f field) unexpected(err error) { f.fail(UnexpectedDataValue, err) }

// members yields the members of a constructed field.
func (f field) members(yield func(field) bool) {
	if f.present && !f.Constructed {
		f.mistyped(errors.New("primitive where a sequence is due"))
		return
	}
	for rest := f.Content; len(rest) > 0; {
		member := field{present: true, parent: f.parent, name: f.name, fault: f.fault}
		var err error
		if member.Element, rest, err = ber.Next(rest); err != nil {
			f.mistyped(err)
			return
		}
		if !yield(member) {
			return
		}
	}
}

// find returns the first member with the given tag. Members that no decoder
// asks for are thereby skipped.
func (f field) find(tag ber.Tag, name string) field {
	found := field{parent: f.name, name: name, fault: f.fault}
	for member := range f.members {
		if member.Tag == tag {
			found.Element, found.present = member.Element, true
			break
		}
	}
	return found
}

// optional returns the member [n].
func (f field) optional(n ber.Tag, name string) field { return f.find(ber.Context|n, name) }

// mandatory returns the member [n], which must be there if f is.
func (f field) mandatory(n ber.Tag, name string) field {
	member := f.optional(n, name)
	if f.present && !member.present {
		member.mistyped(errMissing)
	}
	return member
}

// list returns the 1 to most items of a SEQUENCE OF.
func (f field) list(tag ber.Tag, most int) []field {
	var items []field
	for item := range f.members {
		if item.Tag != tag {
			f.mistyped(fmt.Errorf("item has tag %v, want %v", item.Tag, tag))
		}
		items = append(items, item)
	}
	if f.present && (len(items) == 0 || len(items) > most) {
		f.mistyped(fmt.Errorf("has %d items, want 1 to %d", len(items), most))
	}
	return items
}

// number reads an INTEGER or ENUMERATED of any value.
func (f field) number() int64 {
	if !f.present {
		return 0
	}
	v, err := f.Int()
	if err != nil {
		f.mistyped(err)
	}
	return v
}

// within reads an INTEGER or ENUMERATED, and returns zero outside its range.
func (f field) within(least, most uint32) uint32 {
	v := f.number()
	if f.present && (v < int64(least) || v > int64(most)) {
		f.unexpected(fmt.Errorf("is %d, want %d to %d", v, least, most))
		return 0
	}
	return uint32(v)
}

// octets reads an OCTET STRING, and returns nil if its size is wrong.
func (f field) octets(least, most int) []byte {
	if !f.present {
		return nil
	}
	b, err := f.Octets(least, most)
	if err != nil {
		f.mistyped(err)
	}
	return b
}

func (f field) octet() byte {
	if b := f.octets(1, 1); b != nil {
		return b[0]
	}
	return 0
}

// flag reads an optional NULL.
func (f field) flag() bool { return f.octets(0, 0) != nil }

func (f field) bits() uint32 {
	if !f.present {
		return 0
	}
	mask, err := f.Bits()
	if err != nil {
		f.mistyped(err)
	}
	return mask
}
