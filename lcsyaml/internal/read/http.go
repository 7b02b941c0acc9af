package read

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/location"
)

// shortestToken puts guessing out of reach, as strangers' requests are not counted.
const shortestToken = 16

// HTTPServer reads the http section, and its tokens.
func HTTPServer(to *camara.ServerConfig) Reader {
	var certificate, key namedFile
	return Section(
		Field{"listen", Verbatim(&to.Listen)},
		Field{"certificate", certificate.read},
		Field{"key", key.read},
		Field{"allow_plain", Boolean(&to.AllowPlain)},
		Field{"connections", Count(&to.Connections)},
		Field{"concurrent", Count(&to.Concurrent)},
		Field{"wait", Duration(&to.Wait)},
		Field{"min_radius_metres", radius(&to.MinRadius)},
		Field{"coverage", List(&to.Coverage, circle)},
		Field{"clients", List(&to.Tokens, httpClient)},
	).Then(func(v Value) {
		to.Certificate = v.keyPair(&certificate, &key)
		if err := to.Validate(); err != nil {
			v.Fail("%s", err)
		}
	})
}

func httpClient(to *camara.Token) Reader {
	var file namedFile
	var variable string
	client := &to.Client
	return Section(
		Field{"name", Verbatim(&client.Name)},
		Field{"token_file", file.read},
		Field{"token_env", Verbatim(&variable)},
		Field{"scopes", List(&client.Scopes, Verbatim[camara.Scope])},
		Field{"type", ClientType(&client.Type)},
		Field{"privacy", Textual(&client.Privacy)},
		Field{"device", phoneNumber(&client.Device.MSISDN)},
		Field{"device_imsi", imsi(&client.Device.IMSI)},
		Field{"number_prefixes", List(&client.NumberPrefixes, phoneNumber)},
		Field{"expires", instant(&to.Expires)},
		Field{"per_minute", Count(&client.PerMinute)},
		Field{"concurrent", Count(&client.Concurrent)},
	).Then(func(v Value) {
		secret, source := string(file.content), file.path
		if variable != "" {
			// It goes unnamed, in case the token itself was put in its place.
			secret, source = os.Getenv(variable), "the variable that token_env names"
		}
		to.Secret = strings.TrimSpace(secret)
		switch {
		case client.Name == "":
			v.Fail("needs a name, which the user is shown")
		case len(client.Scopes) == 0:
			v.Fail("needs scopes: %s, %s or both", camara.ScopeRetrieve, camara.ScopeVerify)
		case (file.path == "") == (variable == ""):
			v.Fail("needs exactly one of token_file and token_env")
		case client.Device.MSISDN != "" && client.Device.IMSI != "":
			v.Fail("device and device_imsi both name the device; keep one")
		case len(to.Secret) < shortestToken:
			v.Fail("%s holds %d characters, and a token needs at least %d", source, len(to.Secret), shortestToken)
		default:
			if err := new(camara.Tokens).Replace(*to); err != nil {
				v.Fail("%s", err)
			}
		}
	})
}

// Verbatim reads text as it is.
func Verbatim[T ~string](to *T) Reader {
	return Scalar(to, func(text string) (T, error) { return T(text), nil })
}

func phoneNumber(to *location.MSISDN) Reader {
	return Scalar(to, func(text string) (location.MSISDN, error) {
		number := location.MSISDN(strings.TrimPrefix(text, "+"))
		if number == "" || (location.Identity{MSISDN: number}).Validate() != nil {
			return "", errors.New("expected up to 15 digits in international form, such as +12025550101")
		}
		return number, nil
	})
}

// imsi refuses "", which would leave a token free to name any device.
func imsi(to *location.IMSI) Reader {
	return Verbatim(to).Then(func(v Value) {
		if *to == "" || (location.Identity{IMSI: *to}).Validate() != nil {
			v.Fail("expected 6 to 15 digits")
		}
	})
}

func instant(to *time.Time) Reader {
	return Scalar(to, func(text string) (time.Time, error) {
		parsed, err := time.Parse(time.RFC3339, text)
		if err != nil || parsed.IsZero() {
			return parsed, fmt.Errorf("%q is not a time with its zone, such as 2030-01-31T00:00:00Z", text)
		}
		return parsed, nil
	})
}

func circle(to *camara.Circle) Reader {
	to.Centre = location.Coordinates{Latitude: math.NaN(), Longitude: math.NaN()} // since 0 is valid
	return Section(
		Field{"latitude", Between(&to.Centre.Latitude, -90, 90)},
		Field{"longitude", Between(&to.Centre.Longitude, -180, 180)},
		Field{"radius_metres", radius(&to.Radius)},
	).Then(func(v Value) {
		if math.IsNaN(to.Centre.Latitude+to.Centre.Longitude) || to.Radius == 0 {
			v.Fail("needs all of latitude, longitude and radius_metres")
		}
	})
}

func radius(to *float64) Reader { return Between(to, 1, 20_000_000) }

// Between reads a number, which may have a fraction.
func Between(to *float64, least, most float64) Reader {
	return Scalar(to, func(text string) (float64, error) {
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || number < least || number > most {
			return 0, fmt.Errorf("%q is not a number from %.0f to %.0f", text, least, most)
		}
		return number, nil
	})
}
