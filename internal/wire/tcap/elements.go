package tcap

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

var errPrimitive = errors.New("primitive where a constructed element is due")

// element is one member of a SEQUENCE, with the whole of its encoding.
type element struct {
	ber.Element
	encoding []byte
}

// elements are the members of a SEQUENCE that have not been taken yet.
type elements []element

// maxMembers is more than any SEQUENCE of TCAP has.
const maxMembers = 16

// split returns the members in b. With an error it returns those before the fault.
func split(b []byte) (elements, error) {
	var members elements
	for len(b) > 0 {
		e, rest, err := ber.Next(b)
		if err != nil {
			return members, err
		}
		if len(members) == maxMembers {
			return members, fmt.Errorf("more than %d members", maxMembers)
		}
		n := len(b) - len(rest)
		members, b = append(members, element{e, b[:n:n]}), rest
	}
	return members, nil
}

// take removes the first member if it has the tag.
func (s *elements) take(tag ber.Tag) (e ber.Element, ok bool) {
	if len(*s) == 0 || (*s)[0].Tag != tag {
		return e, false
	}
	e, *s = (*s)[0].Element, (*s)[1:]
	return e, true
}

func (s *elements) takeTID(tag ber.Tag) TID {
	e, _ := s.take(tag)
	octets, _ := e.Octets(1, maxTID) // A malformed id is no id.
	return TID(octets)
}

// done reports a member that nothing took.
func (s *elements) done() error {
	if len(*s) > 0 {
		return fmt.Errorf("element %v is out of place", (*s)[0].Tag)
	}
	return nil
}

// only returns the one element in b, such as the value under an explicit tag.
func only(b []byte) (ber.Element, error) {
	e, rest, err := ber.Next(b)
	if err == nil && len(rest) > 0 {
		err = fmt.Errorf("%d octets follow element %v", len(rest), e.Tag)
	}
	return e, err
}

func intIn(e ber.Element, least, most int64) (int64, error) {
	n, err := e.Int()
	if err == nil && (n < least || n > most) {
		err = fmt.Errorf("%d is outside %d to %d", n, least, most)
	}
	return n, err
}

// wrap appends content inside constructed elements, the outermost first.
func wrap(dst, content []byte, tags ...ber.Tag) []byte {
	if len(tags) == 0 {
		return append(dst, content...)
	}
	dst, start := ber.Begin(dst, tags[0])
	return ber.End(wrap(dst, content, tags[1:]...), start)
}
