package read

import (
	"encoding"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mmelcs/mmelcs/location"
)

// Textual reads a type by its own text form.
func Textual[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](to *T) Reader {
	return Scalar(to, func(text string) (parsed T, err error) {
		if text == "" {
			return parsed, errors.New("the value is empty")
		}
		err = P(&parsed).UnmarshalText([]byte(text))
		return parsed, err
	})
}

// ClientType reads the name of a client type.
func ClientType(to *location.ClientType) Reader {
	return Scalar(to, func(text string) (client location.ClientType, _ error) {
		if err := client.UnmarshalText([]byte(text)); err == nil && client != location.ClientUnspecified {
			return client, nil
		}
		var names []string
		for known := location.ClientEmergency; known <= location.ClientOperatorUEService; known++ {
			names = append(names, known.String())
		}
		return client, fmt.Errorf("client type %q is not one of: %s", text, strings.Join(names, ", "))
	})
}

// Shapes reads a list of kinds of shape.
func Shapes(to *location.ShapeSet) Reader {
	var kinds []location.ShapeKind
	return List(&kinds, Textual[location.ShapeKind]).Then(func(Value) { *to = location.Shapes(kinds...) })
}

// Cell reads an ECGI or an NCGI.
func Cell(to *location.Cell) Reader {
	return inPLMN(Textual(to), &to.PLMN, Field{"id", Whole(&to.ID, 1<<36-1)}, Field{"nr", Boolean(&to.NR)}).Then(func(v Value) {
		if err := to.Validate(); err != nil {
			v.Fail("%s", err)
		}
	})
}

// TrackingArea reads a TAI.
func TrackingArea(to *location.TAI) Reader {
	return inPLMN(Textual(to), &to.PLMN, Field{"tac", Whole(&to.TAC, 1<<24-1)})
}

// inPLMN reads a number within a network, as text or as keys. Since 0 is a valid
// number, its key must be there.
func inPLMN(asText Reader, plmn *location.PLMN, number Field, optional ...Field) Reader {
	return func(v Value) {
		if v.node.Kind != yaml.MappingNode {
			asText(v)
			return
		}
		numbered := false
		Section(append([]Field{
			{"mcc", digits(&plmn.MCC, 3, "3 digits, such as 001")},
			{"mnc", digits(&plmn.MNC, 2, "2 or 3 digits, such as 01")},
			{number.key, number.read.Then(func(Value) { numbered = true })},
		}, optional...)...).Then(func(v Value) {
			if plmn.MCC == "" || plmn.MNC == "" || !numbered {
				v.Fail("needs all of mcc, mnc and %s", number.key)
			}
		})(v)
	}
}

func digits(to *string, fewest int, want string) Reader {
	return Scalar(to, func(text string) (string, error) {
		if len(text) < fewest || len(text) > 3 || strings.Trim(text, "0123456789") != "" {
			return "", fmt.Errorf("%q is not %s", text, want)
		}
		return text, nil
	})
}

// emergencyQoS starts from what the zero QoS stands for, so that a file that
// changes the accuracy still asks for the altitude.
func emergencyQoS(to *location.QoS) Reader {
	standard := location.QoS{
		Horizontal: location.Some(location.HorizontalWithin(50)), VerticalRequested: true, ResponseTime: location.DelayTolerant,
	}
	qos := standard
	return Section(
		Field{"horizontal_metres", accuracy(&qos.Horizontal, location.HorizontalWithin)},
		Field{"vertical_metres", accuracy(&qos.Vertical, location.VerticalWithin)},
		Field{"vertical_requested", Boolean(&qos.VerticalRequested)},
		Field{"response_time", Textual(&qos.ResponseTime)},
		Field{"class", Textual(&qos.Class)},
	).Then(func(v Value) {
		switch {
		case qos.Vertical.Set && !qos.VerticalRequested:
			v.Fail("vertical_metres has no effect while vertical_requested is false; remove one")
		case qos == location.QoS{}:
			v.Fail("it asks for nothing, which would take the default; set response_time")
		case qos != standard:
			*to = qos
		}
	})
}

func accuracy[T interface {
	~uint8
	Metres() float64
}](to *location.Optional[T], within func(float64) T) Reader {
	const loosest = 127 // TS 23.032 6.2 and 6.4
	return Scalar(to, func(text string) (none location.Optional[T], _ error) {
		metres, err := strconv.ParseFloat(text, 64)
		switch {
		case strings.EqualFold(text, "none"):
			return none, nil
		case strings.HasPrefix(text, "-"):
			return none, negative(text)
		case err != nil || !decimal.MatchString(text):
			return none, fmt.Errorf(`%q is not a number of metres, such as 50 or 2.5, or "none"`, text)
		case metres > T(loosest).Metres()+1:
			return none, fmt.Errorf("%s is over %.0f, the loosest accuracy that can be asked for", text, T(loosest).Metres())
		}
		return location.Some(within(metres)), nil
	})
}
