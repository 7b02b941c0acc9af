package amf

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
)

var errTurnedAway = fmt.Errorf("%w: the peer refused the stream, or is going away", errNotTaken)

// deliver is send, but its error wraps errNotTaken whenever the peer cannot have
// begun on the request (RFC 9113 8.7). Such a request is sent once more at once,
// since a peer that only renews its connection takes it on the next.
func (c *client) deliver(request *http.Request) (*http.Response, error) {
	response, err := c.attempt(request)
	if errors.Is(err, errTurnedAway) && request.Context().Err() == nil {
		return c.attempt(request)
	}
	return response, err
}

func (c *client) attempt(original *http.Request) (*http.Response, error) {
	if original.ContentLength == 0 {
		return c.sendWatched(original)
	}
	content, err := original.GetBody()
	if err != nil {
		return nil, err
	}
	body, request := &outgoing{ReadCloser: content}, *original
	// net/http asks for the body again just when it knows that the request was not
	// taken. It would go on to retry the same peer for a minute.
	request.Body, request.GetBody = body, func() (io.ReadCloser, error) { return nil, errTurnedAway }
	response, err := c.sendWatched(&request)
	if err != nil && !errors.Is(err, errNotTaken) && request.Context().Err() == nil && (body.withdraw() || shutOutByGoAway(err)) {
		err = fmt.Errorf("%w: %w", errTurnedAway, err)
	}
	return response, err
}

// shutOutByGoAway knows the one request beyond a GOAWAY's last stream that net/http
// does not retry: a connection's first, after an error code. That error has no type.
func shutOutByGoAway(err error) bool {
	return strings.Contains(err.Error(), "Transport received GOAWAY from server ErrCode")
}

// outgoing is a request's body, which can be withdrawn until its first octet is read.
type outgoing struct {
	io.ReadCloser
	state atomic.Int32
}

const bodyUnread, bodyRead, bodyWithdrawn = 0, 1, 2

func (o *outgoing) Read(p []byte) (int, error) {
	if o.state.CompareAndSwap(bodyUnread, bodyRead); o.state.Load() == bodyWithdrawn {
		return 0, errTurnedAway
	}
	return o.ReadCloser.Read(p)
}

func (o *outgoing) withdraw() bool { return o.state.CompareAndSwap(bodyUnread, bodyWithdrawn) }
