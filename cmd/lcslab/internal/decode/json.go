package decode

import (
	"cmp"
	"encoding"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/mmelcs/mmelcs/location"
)

// writer writes a decoded message as JSON for people. Unlike encoding/json, it
// shows octets in hex, opens shapes and velocities wherever they occur, and
// escapes every character that a terminal might act on.
type writer struct{ out []byte }

func (w *writer) object(members func()) {
	w.out = append(w.out, '{')
	members()
	w.out = append(w.out, '}')
}

func (w *writer) separate() {
	if last := w.out[len(w.out)-1]; last != '{' && last != '[' {
		w.out = append(w.out, ',')
	}
}

func (w *writer) key(name string) *writer {
	w.separate()
	w.text(name)
	w.out = append(w.out, ':')
	return w
}

func (w *writer) text(text string) {
	w.out = append(w.out, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			w.out = append(w.out, '\\', byte(r))
		case strconv.IsPrint(r):
			w.out = append(w.out, string(r)...)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				w.out = fmt.Appendf(w.out, `\u%04x`, unit)
			}
		}
	}
	w.out = append(w.out, '"')
}

// members writes the members of a struct into the open object.
func (w *writer) members(v reflect.Value) {
	switch estimate := v.Interface().(type) {
	case location.Shape:
		w.key("Octets").text(hex.EncodeToString(estimate.AppendOctets(nil)))
		v = reflect.ValueOf(estimate.Geometry())
	case location.Velocity:
		w.key("Octets").text(hex.EncodeToString(estimate.AppendOctets(nil)))
		v = reflect.ValueOf(estimate.Motion())
	}
	for field, value := range v.Fields() {
		optional := strings.Contains(field.Tag.Get("json"), "omitzero") || value.Kind() == reflect.Slice
		switch {
		case !field.IsExported() || optional && value.IsZero():
		case field.Anonymous:
			w.members(value)
		default:
			w.key(cmp.Or(field.Tag.Get("key"), field.Name)).value(value)
		}
	}
}

func (w *writer) value(v reflect.Value) {
	switch {
	case (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil():
		w.out = append(w.out, "null"...)
	case v.Kind() == reflect.Pointer:
		w.value(v.Elem())
	case v.Kind() == reflect.Interface:
		component := reflect.Indirect(v.Elem())
		w.object(func() {
			w.key("component").text(component.Type().Name())
			w.members(component)
		})
	case strings.HasPrefix(v.Type().Name(), "Optional["):
		if v.FieldByName("Set").Bool() {
			w.value(v.FieldByName("Value"))
		} else {
			w.out = append(w.out, "null"...)
		}
	default:
		w.concrete(v)
	}
}

func (w *writer) concrete(v reflect.Value) {
	switch value := v.Interface().(type) {
	case location.Shape, location.Velocity:
	case encoding.TextMarshaler: // This is also what redacts a key.
		text, err := value.MarshalText()
		if err != nil {
			text = fmt.Append(nil, value)
		}
		w.text(string(text))
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		w.object(func() { w.members(v) })
	case reflect.Slice, reflect.Array:
		w.list(v)
	case reflect.String:
		w.text(v.String())
	case reflect.Float64: // Nine places hold the finest coordinates of TS 23.032.
		w.out = strconv.AppendFloat(w.out, math.Round(v.Float()*1e9)/1e9, 'f', -1, 64)
	case reflect.Bool:
		w.out = strconv.AppendBool(w.out, v.Bool())
	default:
		w.out = fmt.Appendf(w.out, "%d", v.Interface())
	}
}

func (w *writer) list(v reflect.Value) {
	if v.Type().Elem() == reflect.TypeFor[byte]() {
		w.out = fmt.Appendf(w.out, `"%x"`, v.Interface())
		return
	}
	w.out = append(w.out, '[')
	for i := range v.Len() {
		w.separate()
		w.value(v.Index(i))
	}
	w.out = append(w.out, ']')
}
