package lcsyaml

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

func httpServer(to *camara.ServerConfig) reader {
	var certificate, key namedFile
	return section(
		field{"listen", verbatim(&to.Listen)},
		field{"certificate", certificate.read},
		field{"key", key.read},
		field{"allow_plain", boolean(&to.AllowPlain)},
		field{"connections", count(&to.Connections)},
		field{"concurrent", count(&to.Concurrent)},
		field{"wait", duration(&to.Wait)},
		field{"min_radius_metres", radius(&to.MinRadius)},
		field{"coverage", list(&to.Coverage, circle)},
		field{"clients", list(&to.Tokens, httpClient)},
	).then(func(v value) {
		to.Certificate = v.keyPair(&certificate, &key)
		if err := to.Validate(); err != nil {
			v.fail("%s", err)
		}
	})
}

func httpClient(to *camara.Token) reader {
	var file namedFile
	var variable string
	client := &to.Client
	return section(
		field{"name", verbatim(&client.Name)},
		field{"token_file", file.read},
		field{"token_env", verbatim(&variable)},
		field{"scopes", list(&client.Scopes, verbatim[camara.Scope])},
		field{"type", clientType(&client.Type)},
		field{"privacy", textual(&client.Privacy)},
		field{"device", phoneNumber(&client.Device.MSISDN)},
		field{"device_imsi", imsi(&client.Device.IMSI)},
		field{"number_prefixes", list(&client.NumberPrefixes, phoneNumber)},
		field{"expires", instant(&to.Expires)},
		field{"per_minute", count(&client.PerMinute)},
		field{"concurrent", count(&client.Concurrent)},
	).then(func(v value) {
		secret, source := string(file.content), file.path
		if variable != "" {
			// It goes unnamed, in case the token itself was put in its place.
			secret, source = os.Getenv(variable), "the variable that token_env names"
		}
		to.Secret = strings.TrimSpace(secret)
		switch {
		case client.Name == "":
			v.fail("needs a name, which the user is shown")
		case len(client.Scopes) == 0:
			v.fail("needs scopes: %s, %s or both", camara.ScopeRetrieve, camara.ScopeVerify)
		case (file.path == "") == (variable == ""):
			v.fail("needs exactly one of token_file and token_env")
		case client.Device.MSISDN != "" && client.Device.IMSI != "":
			v.fail("device and device_imsi both name the device; keep one")
		case len(to.Secret) < shortestToken:
			v.fail("%s holds %d characters, and a token needs at least %d", source, len(to.Secret), shortestToken)
		default:
			if err := new(camara.Tokens).Replace(*to); err != nil {
				v.fail("%s", err)
			}
		}
	})
}

func verbatim[T ~string](to *T) reader {
	return scalar(to, func(text string) (T, error) { return T(text), nil })
}

func phoneNumber(to *location.MSISDN) reader {
	return scalar(to, func(text string) (location.MSISDN, error) {
		number := location.MSISDN(strings.TrimPrefix(text, "+"))
		if number == "" || (location.Identity{MSISDN: number}).Validate() != nil {
			return "", errors.New("expected up to 15 digits in international form, such as +12025550101")
		}
		return number, nil
	})
}

// imsi refuses "", which would leave a token free to name any device.
func imsi(to *location.IMSI) reader {
	return verbatim(to).then(func(v value) {
		if *to == "" || (location.Identity{IMSI: *to}).Validate() != nil {
			v.fail("expected 6 to 15 digits")
		}
	})
}

func instant(to *time.Time) reader {
	return scalar(to, func(text string) (time.Time, error) {
		parsed, err := time.Parse(time.RFC3339, text)
		if err != nil || parsed.IsZero() {
			return parsed, fmt.Errorf("%q is not a time with its zone, such as 2030-01-31T00:00:00Z", text)
		}
		return parsed, nil
	})
}

func circle(to *camara.Circle) reader {
	to.Centre = location.Coordinates{Latitude: math.NaN(), Longitude: math.NaN()} // since 0 is valid
	return section(
		field{"latitude", between(&to.Centre.Latitude, -90, 90)},
		field{"longitude", between(&to.Centre.Longitude, -180, 180)},
		field{"radius_metres", radius(&to.Radius)},
	).then(func(v value) {
		if math.IsNaN(to.Centre.Latitude+to.Centre.Longitude) || to.Radius == 0 {
			v.fail("needs all of latitude, longitude and radius_metres")
		}
	})
}

func radius(to *float64) reader { return between(to, 1, 20_000_000) }

func between(to *float64, least, most float64) reader {
	return scalar(to, func(text string) (float64, error) {
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || number < least || number > most {
			return 0, fmt.Errorf("%q is not a number from %.0f to %.0f", text, least, most)
		}
		return number, nil
	})
}
