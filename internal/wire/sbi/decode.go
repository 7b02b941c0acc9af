package sbi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// MaxBody is the size in octets of the largest body that Decode takes.
const MaxBody = 64 << 10

// ParamError says what is wrong with one member of a message.
type ParamError struct {
	// Param is a JSON pointer, or a path variable in braces (TS 29.571
	// 5.2.4.6). It is empty when the body as a whole is wrong.
	Param  string
	Reason string
	// Missing marks a required member that is absent.
	Missing bool
}

func (e *ParamError) Error() string {
	if e.Param == "" {
		return "the body " + e.Reason
	}
	return e.Param + " " + e.Reason
}

func invalid(param, format string, args ...any) error {
	return &ParamError{Param: param, Reason: fmt.Sprintf(format, args...)}
}

func missing(param string) error {
	return &ParamError{Param: param, Reason: "is missing", Missing: true}
}

// Decode reads one JSON object into message. It checks the syntax and the
// types; the message's own methods check the values.
func Decode[Message any](body []byte, message *Message) error {
	if len(body) > MaxBody {
		return invalid("", "is longer than %d octets", MaxBody)
	}
	if !bytes.HasPrefix(bytes.TrimLeft(body, " \t\r\n"), []byte("{")) {
		return invalid("", "is not a JSON object")
	}
	err := json.Unmarshal(body, message)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && strings.HasPrefix(mismatch.Value, "number") {
		err = json.Unmarshal(withPlainIntegers(body), message)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return invalid(pointerTo(mismatch.Field), "has the wrong type or is out of range")
	}
	if err != nil {
		return invalid("", "is not valid JSON")
	}
	return nil
}

// stringOrNumber finds the numbers of valid JSON, and the strings so as to pass over them.
var stringOrNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\d[-+.\deE]*`)

// withPlainIntegers rewrites 68.0 and 6.8e1 as 68. JSON Schema takes all three as an
// integer, and encoding/json only the last.
func withPlainIntegers(body []byte) []byte {
	return stringOrNumber.ReplaceAllFunc(body, func(token []byte) []byte {
		if token[0] == '"' {
			return token
		}
		value, err := strconv.ParseFloat(string(token), 64)
		if err != nil || value != math.Trunc(value) || math.Abs(value) >= 1<<53 {
			return token
		}
		return strconv.AppendInt(nil, int64(value), 10)
	})
}

// pointerTo turns the path of encoding/json into a JSON pointer. That path also
// names the embedded structs, which the JSON does not have.
func pointerTo(path string) string {
	var pointer strings.Builder
	for name := range strings.SplitSeq(path, ".") {
		switch name {
		case "Estimate", "Details", "Demands", "UncertaintyEllipse", "Methods", "Cells", "Identities", "HandoverTarget", "ProvidePosInfo":
		default:
			pointer.WriteString("/" + name)
		}
	}
	return pointer.String()
}

// checker reads members and keeps the first error.
type checker struct{ err error }

func (c *checker) note(err error) {
	if c.err == nil {
		c.err = err
	}
}

// required returns a number that must be present and within its range.
func required[N int | float64](c *checker, param string, value *N, lowest, highest N) N {
	switch {
	case value == nil:
		c.note(missing(param))
	case *value >= lowest && *value <= highest:
		return *value
	default:
		c.note(invalid(param, "is outside %v to %v", lowest, highest))
	}
	return 0
}

// optional checks the range of a number that may be absent.
func optional[N int | float64](c *checker, param string, value *N, lowest, highest N) {
	if value != nil {
		required(c, param, value, lowest, highest)
	}
}

// word is one value of an enumeration, with its JSON name.
type word[T comparable] struct {
	value T
	name  string
}

// words is an enumeration. Where a value or a name repeats, the first counts.
type words[T comparable] []word[T]

func (w words[T]) name(value T) string {
	for _, entry := range w {
		if entry.value == value {
			return entry.name
		}
	}
	return ""
}

func (w words[T]) value(name string) (value T, known bool) {
	for _, entry := range w {
		if entry.name == name {
			return entry.value, true
		}
	}
	return value, false
}

// lenient reads an unknown name as the zero value, as the enumerations can grow.
func (w words[T]) lenient(name string) T {
	value, _ := w.value(name)
	return value
}

// strict refuses an absent or unknown name.
func (w words[T]) strict(c *checker, param, name string) T {
	value, known := w.value(name)
	if name == "" {
		c.note(missing(param))
	} else if !known {
		c.note(invalid(param, "has an unknown value"))
	}
	return value
}
