package lcsyaml

import (
	"encoding"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mmelcs/mmelcs/location"
)

// textual reads a type by its own text form.
func textual[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](to *T) reader {
	return scalar(to, func(text string) (parsed T, err error) {
		if text == "" {
			return parsed, errors.New("the value is empty")
		}
		err = P(&parsed).UnmarshalText([]byte(text))
		return parsed, err
	})
}

func clientType(to *location.ClientType) reader {
	return scalar(to, func(text string) (client location.ClientType, _ error) {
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

func shapes(to *location.ShapeSet) reader {
	var kinds []location.ShapeKind
	return list(&kinds, textual[location.ShapeKind]).then(func(value) { *to = location.Shapes(kinds...) })
}

func cell(to *location.Cell) reader {
	return inPLMN(textual(to), &to.PLMN, field{"id", whole(&to.ID, 1<<36-1)}, field{"nr", boolean(&to.NR)}).then(func(v value) {
		if err := to.Validate(); err != nil {
			v.fail("%s", err)
		}
	})
}

func trackingArea(to *location.TAI) reader {
	return inPLMN(textual(to), &to.PLMN, field{"tac", whole(&to.TAC, 1<<24-1)})
}

// inPLMN reads a number within a network, as text or as keys. Since 0 is a valid
// number, its key must be there.
func inPLMN(asText reader, plmn *location.PLMN, number field, optional ...field) reader {
	return func(v value) {
		if v.node.Kind != yaml.MappingNode {
			asText(v)
			return
		}
		numbered := false
		section(append([]field{
			{"mcc", digits(&plmn.MCC, 3, "3 digits, such as 001")},
			{"mnc", digits(&plmn.MNC, 2, "2 or 3 digits, such as 01")},
			{number.key, number.read.then(func(value) { numbered = true })},
		}, optional...)...).then(func(v value) {
			if plmn.MCC == "" || plmn.MNC == "" || !numbered {
				v.fail("needs all of mcc, mnc and %s", number.key)
			}
		})(v)
	}
}

func digits(to *string, fewest int, want string) reader {
	return scalar(to, func(text string) (string, error) {
		if len(text) < fewest || len(text) > 3 || strings.Trim(text, "0123456789") != "" {
			return "", fmt.Errorf("%q is not %s", text, want)
		}
		return text, nil
	})
}

// emergencyQoS starts from what the zero QoS stands for, so that a file that
// changes the accuracy still asks for the altitude.
func emergencyQoS(to *location.QoS) reader {
	standard := location.QoS{
		Horizontal: location.Some(location.HorizontalWithin(50)), VerticalRequested: true, ResponseTime: location.DelayTolerant,
	}
	qos := standard
	return section(
		field{"horizontal_metres", accuracy(&qos.Horizontal, location.HorizontalWithin)},
		field{"vertical_metres", accuracy(&qos.Vertical, location.VerticalWithin)},
		field{"vertical_requested", boolean(&qos.VerticalRequested)},
		field{"response_time", textual(&qos.ResponseTime)},
		field{"class", textual(&qos.Class)},
	).then(func(v value) {
		switch {
		case qos.Vertical.Set && !qos.VerticalRequested:
			v.fail("vertical_metres has no effect while vertical_requested is false; remove one")
		case qos == location.QoS{}:
			v.fail("it asks for nothing, which would take the default; set response_time")
		case qos != standard:
			*to = qos
		}
	})
}

func accuracy[T interface {
	~uint8
	Metres() float64
}](to *location.Optional[T], within func(float64) T) reader {
	const loosest = 127 // TS 23.032 6.2 and 6.4
	return scalar(to, func(text string) (none location.Optional[T], _ error) {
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
