// Package logs keeps floods and identities out of the log.
package logs

import (
	"regexp"
	"time"

	"github.com/rs/zerolog"
)

// Throttled returns a logger that passes ten lines a second, for faults that can
// come in floods. The counters still see every one.
func Throttled(logger zerolog.Logger) zerolog.Logger {
	return logger.Sample(&zerolog.BurstSampler{Burst: 10, Period: time.Second})
}

var identities = regexp.MustCompile(`\b(nai|gci|gli|extid)-\S+|\b(mac|eui)(-[[:xdigit:]]{2}){6,8}|[0-9]+\.[0-9]{4,}|[0-9]{6,}`)

// WithoutIdentities masks what may be an IMSI, MSISDN, IMEI, text identity of 5GS or
// coordinate in the host's text.
func WithoutIdentities(text string) string { return identities.ReplaceAllString(text, "#") }
