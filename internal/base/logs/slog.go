package logs

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"time"

	"github.com/rs/zerolog"
)

// Debugging reports whether logger takes debug lines now.
func Debugging(logger *zerolog.Logger) bool {
	line := logger.Debug()
	defer line.Discard()
	return line.Enabled()
}

// Either returns a logger that writes to the host's slog logger if there is one, and
// otherwise the host's zerolog logger.
func Either(preferred *slog.Logger, other zerolog.Logger) zerolog.Logger {
	if preferred == nil {
		return other
	}
	to := toSlog{preferred.Handler()}
	return zerolog.New(to).Sample(to)
}

// toSlog turns each line into a record. It is the logger's sampler too, which is how a
// line that the handler does not want at the moment is never built.
type toSlog struct{ handler slog.Handler }

func slogLevel(level zerolog.Level) slog.Level {
	switch {
	case level <= zerolog.DebugLevel:
		return slog.LevelDebug
	case level == zerolog.InfoLevel || level == zerolog.NoLevel:
		return slog.LevelInfo
	case level == zerolog.WarnLevel:
		return slog.LevelWarn
	default:
		return slog.LevelError
	}
}

// Sample implements zerolog.Sampler.
func (t toSlog) Sample(level zerolog.Level) bool {
	return t.handler.Enabled(context.Background(), slogLevel(level))
}

func (t toSlog) Write(line []byte) (int, error) { return t.WriteLevel(zerolog.NoLevel, line) }

// WriteLevel implements zerolog.LevelWriter.
func (t toSlog) WriteLevel(level zerolog.Level, line []byte) (int, error) {
	if !t.Sample(level) { // a throttled logger has another sampler
		return len(line), nil
	}
	record := slog.NewRecord(time.Now(), slogLevel(level), "", 0)
	fields := json.NewDecoder(bytes.NewReader(line))
	if _, err := fields.Token(); err != nil {
		return 0, err
	}
	for fields.More() {
		token, err := fields.Token()
		var raw json.RawMessage
		if err == nil {
			err = fields.Decode(&raw)
		}
		if err != nil {
			return 0, err
		}
		switch key, _ := token.(string); key {
		case zerolog.LevelFieldName:
		case zerolog.MessageFieldName:
			record.Message = valueOf(raw).String()
		default:
			record.AddAttrs(slog.Attr{Key: key, Value: valueOf(raw)})
		}
	}
	return len(line), t.handler.Handle(context.Background(), record)
}

func valueOf(raw json.RawMessage) slog.Value {
	if text, ok := as[string](raw); ok {
		return slog.StringValue(text)
	}
	if number, ok := as[int64](raw); ok {
		return slog.Int64Value(number)
	}
	if number, ok := as[uint64](raw); ok {
		return slog.Uint64Value(number)
	}
	if number, ok := as[float64](raw); ok {
		return slog.Float64Value(number)
	}
	if truth, ok := as[bool](raw); ok {
		return slog.BoolValue(truth)
	}
	return slog.StringValue(string(raw))
}

func as[T string | int64 | uint64 | float64 | bool](raw json.RawMessage) (value T, ok bool) {
	ok = json.Unmarshal(raw, &value) == nil
	return value, ok
}
