package read

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
)

// errZero is for settings whose zero a module would replace with the default,
// where the writer more likely means "none" or "no limit".
var errZero = errors.New("must be more than 0; leave the key out for the default")

func negative(text string) error { return fmt.Errorf("%s is negative", text) }

// Boolean reads true or false, in any of their usual words.
func Boolean(to *bool) Reader {
	return Scalar(to, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return false, fmt.Errorf("%q is not true or false (or yes, no, on, off)", text)
	})
}

var wholeNumber = regexp.MustCompile(`^(?i)([-+]?)(?:0x([0-9a-f]+)|(\d+(?:_\d+)*))$`)

// parseWhole reads a decimal number, whatever zeros lead it, or hex after 0x.
func parseWhole(text string, largest uint64) (uint64, error) {
	match := wholeNumber.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("%q is not a whole number, such as 50000 or 0x1F", text)
	}
	if match[1] == "-" {
		return 0, negative(text)
	}
	digits, base := strings.ReplaceAll(match[3], "_", ""), 10
	if match[2] != "" {
		digits, base = match[2], 16
	}
	number, err := strconv.ParseUint(digits, base, 64)
	if err != nil || number > largest {
		return 0, fmt.Errorf("%s is over %d", text, largest)
	}
	return number, nil
}

// Whole reads a number from zero to largest.
func Whole[T uint8 | uint16 | uint32 | uint64](to *T, largest T) Reader {
	return Scalar(to, func(text string) (T, error) {
		number, err := parseWhole(text, uint64(largest))
		return T(number), err
	})
}

func parsePositive(text string, largest uint64) (int, error) {
	number, err := parseWhole(text, largest)
	if err == nil && number == 0 {
		err = errZero
	}
	return int(number), err
}

// CountUpTo is Count with a bound.
func CountUpTo(to *int, largest uint64) Reader {
	return Scalar(to, func(text string) (int, error) { return parsePositive(text, largest) })
}

// Count reads a number above zero.
func Count(to *int) Reader { return CountUpTo(to, math.MaxInt32) }

var size = regexp.MustCompile(`^(?i)([-+]?\w+?) *(kib|mib)?$`)

// Octets reads a size.
func Octets(to *int) Reader {
	const largest = 512 << 20 // what a link accepts
	return Scalar(to, func(text string) (int, error) {
		match := size.FindStringSubmatch(text)
		if match == nil || !wholeNumber.MatchString(match[1]) {
			return 0, fmt.Errorf("%q is not a size, such as 65536, 256KiB or 4MiB", text)
		}
		shift := map[string]int{"kib": 10, "mib": 20}[strings.ToLower(match[2])]
		number, err := parsePositive(match[1], largest>>shift)
		return number << shift, err
	})
}

var (
	decimal      = regexp.MustCompile(`^\+?\d+(\.\d+)?$`)
	durationTerm = regexp.MustCompile(`^(\d+(?:\.\d+)?) *([a-z]+) *`)
	units        = map[string]time.Duration{
		"ms": time.Millisecond, "s": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour, "d": 24 * time.Hour,
	}
)

// Duration reads a time with its units.
func Duration(to *time.Duration) Reader { return Scalar(to, parseDuration) }

func parseDuration(text string) (time.Duration, error) {
	const longest = 3650 * 24 * time.Hour // keeps the sums of timers from overflowing
	switch {
	case strings.HasPrefix(text, "-"):
		return 0, negative(text)
	case decimal.MatchString(text):
		return 0, fmt.Errorf("%s has no unit; write %[1]ss for seconds, or use ms, m, h or d", text)
	}
	var total time.Duration
	for rest := strings.ToLower(text); ; {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil || units[term[2]] == 0 {
			return 0, fmt.Errorf("%q is not a duration, such as 500ms, 20s, 10m, 1h30m or 14d", text)
		}
		number, err := strconv.ParseFloat(term[1], 64)
		span := math.Round(number * float64(units[term[2]]))
		if err != nil || span > float64(longest-total) {
			return 0, fmt.Errorf("%s is over ten years", text)
		}
		total += time.Duration(span)
		if rest = rest[len(term[0]):]; rest == "" {
			break
		}
	}
	if total == 0 {
		return 0, errZero
	}
	return total, nil
}

// LogLevel reads the name of a level.
func LogLevel(to *zerolog.Level) Reader {
	return Scalar(to, func(text string) (zerolog.Level, error) {
		switch strings.ToLower(text) {
		case "trace":
			return zerolog.TraceLevel, nil
		case "debug":
			return zerolog.DebugLevel, nil
		case "info":
			return zerolog.InfoLevel, nil
		case "warn", "warning":
			return zerolog.WarnLevel, nil
		case "error":
			return zerolog.ErrorLevel, nil
		case "off", "disabled":
			return zerolog.Disabled, nil
		}
		return 0, fmt.Errorf("%q is not one of: trace, debug, info, warn, error, off", text)
	})
}
