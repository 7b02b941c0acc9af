package slg

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

var errNilMessage = errors.New("slg: message is nil")

// Decode reads one whole message. The result shares no memory with b.
//
// If b has a Diameter header with the R bit, any error is a [*RequestError].
func Decode(b []byte) (Message, error) {
	h, body, err := avp.Split(b)
	if h.Request() {
		if err != nil {
			return nil, refuseFraming(h, b, err)
		}
		return decodeRequest(h, body)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("slg: %w", err)
	case h.Application != ApplicationID:
		return nil, fmt.Errorf("slg: an answer of application %d is not SLg", h.Application)
	case h.Command == CommandProvideLocation:
		return decodeProvideLocationAnswer(h, body)
	case h.Command == CommandLocationReport:
		return decodeLocationReportAnswer(h, body)
	}
	return nil, fmt.Errorf("slg: an answer to command %d is not SLg", h.Command)
}

func decodeRequest(h avp.Header, body []byte) (Message, error) {
	var m Message
	var fault *RequestError
	switch {
	case h.IsError():
		fault = &RequestError{Code: InvalidHeaderBits, reason: "a request has the E bit"}
	case h.Application != ApplicationID:
		fault = &RequestError{Code: ApplicationUnsupported, reason: fmt.Sprintf("application %d is not SLg", h.Application)}
	case h.Command == CommandProvideLocation:
		m, fault = decodeProvideLocationRequest(h, body)
	case h.Command == CommandLocationReport:
		m, fault = decodeLocationReportRequest(h, body)
	default:
		fault = &RequestError{Code: CommandUnsupported, reason: fmt.Sprintf("command %d is not SLg", h.Command)}
	}
	if fault != nil {
		return nil, fault.about(h, body)
	}
	return m, nil
}

func refuseFraming(h avp.Header, b []byte, err error) error {
	fault := &RequestError{Code: InvalidMessageLength, reason: err.Error()}
	if errors.Is(err, avp.ErrVersion) {
		fault.Code = UnsupportedVersion
	}
	return fault.about(h, b[avp.HeaderLength:])
}

// Append appends the encoded message to dst. On an error, which names the AVP that cannot be
// written, it returns dst as it was.
//
// A position never causes an error. A part of it that SLg cannot carry is left out: a malformed or
// NR cell, a civic address over 32 KiB, positioning data over 4 KiB. In all text, what is not valid
// UTF-8 becomes U+FFFD.
func Append(dst []byte, m Message) ([]byte, error) {
	if m == nil {
		return dst, errNilMessage
	}
	return m.encode(dst)
}
