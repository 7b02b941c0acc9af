// Package decode turns messages in hex into lines of JSON, for "lcslab decode".
package decode

import (
	"reflect"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/wire/bssmap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/s1ap"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

var formats = []Format{
	formatOf("lcsap", sls.Decode),
	formatOf("nas", nasloc.Decode),
	formatOf("s1ap", s1ap.Decode),
	formatOf("slg", slg.Decode),
	formatOf("bssmap", bssmap.Decode),
	formatOf("map", decodeMAP),
	formatOf("lpp", decodeLPP),
	formatOf("lppa", decodeLPPa),
	formatOf("gad", location.ParseShape),
	formatOf("velocity", location.ParseVelocity),
}

// Format is a kind of message.
type Format struct {
	name   string
	decode func([]byte) (reflect.Value, error)
}

func formatOf[M any](name string, decode func([]byte) (M, error)) Format {
	return Format{name, func(octets []byte) (reflect.Value, error) {
		message, err := decode(octets)
		return reflect.Indirect(reflect.ValueOf(message)), err
	}}
}

// Formats returns the names of the formats.
func Formats() (names []string) {
	for _, format := range formats {
		names = append(names, format.name)
	}
	return names
}

// Find returns the format with this name, in any letter case.
func Find(name string) (Format, bool) {
	for _, format := range formats {
		if strings.EqualFold(format.name, name) {
			return format, true
		}
	}
	return Format{}, false
}

// JSON decodes "HEX" or "NAME HEX" to one JSON object. With an error, the object states it.
func (f Format) JSON(input string) ([]byte, error) {
	var w writer
	name, digits := splitName(input)
	message, err := f.parse(digits)
	w.object(func() {
		if err != nil {
			w.key("error").text(err.Error())
		}
		if name != "" {
			w.key("name").text(name)
		}
		if err == nil {
			w.key("message").text(nameOf(message))
			w.members(message)
		}
	})
	return w.out, err
}

func nameOf(message reflect.Value) string {
	if named, ok := message.Interface().(interface{ messageName() string }); ok {
		return named.messageName()
	}
	return message.Type().Name()
}

// ErrorJSON returns the object for an input that could not be read.
func ErrorJSON(err error) []byte {
	var w writer
	w.object(func() { w.key("error").text(err.Error()) })
	return w.out
}

func (f Format) parse(digits string) (reflect.Value, error) {
	octets, err := lab.ParseHex(digits)
	if err != nil {
		return reflect.Value{}, err
	}
	return f.decode(octets)
}

// splitName takes the first of two words for a name, unless it could be hex. In
// longer input a word that is not hex is more likely a slip, and is reported.
func splitName(input string) (name, digits string) {
	var words []string
	for word := range strings.FieldsSeq(input) {
		if words = append(words, word); len(words) > 2 {
			break
		}
	}
	if len(words) != 2 || strings.Trim(words[0], "0123456789abcdefABCDEFxX:,") == "" {
		return "", input
	}
	return words[0], words[1]
}
