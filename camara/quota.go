package camara

import (
	"maps"
	"math"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// quotas counts what each client has in progress, and what it has lately used.
type quotas struct {
	mu      sync.Mutex
	clients map[string]*quota
	shared  int // the requests in progress that count against Config.Concurrent
	swept   time.Time
}

type quota struct {
	running int
	// paid is when the requests so far will have been paid for at the client's rate. It is
	// never more than a minute ahead.
	paid time.Time
}

// admit returns what ends the request, or else a refusal and the seconds to wait.
func (q *quotas) admit(client *Client, concurrent int) (release func(), seconds int, refusal *problem) {
	q.mu.Lock()
	defer q.mu.Unlock()
	now := time.Now()
	own := q.of(client.Name, now)
	if own.paid.Before(now) {
		own.paid = now
	}
	paid := own.paid.Add(time.Minute / time.Duration(positiveOr(client.PerMinute, defaultPerMinute)))
	share := 1
	if client.Type == location.ClientEmergency {
		share = 0 // other clients must not crowd it out
	}
	switch early := paid.Sub(now) - time.Minute; {
	case early > 0:
		return nil, int(math.Ceil(early.Seconds())), tooMany("This client has sent too many requests in the last minute.")
	case own.running >= positiveOr(client.Concurrent, defaultClientConcurrent):
		return nil, 1, tooMany("This client has too many requests in progress.")
	case share > 0 && q.shared >= positiveOr(concurrent, defaultConcurrent):
		return nil, 1, unavailable()
	}
	own.paid, own.running, q.shared = paid, own.running+1, q.shared+share
	return func() {
		q.mu.Lock()
		defer q.mu.Unlock()
		own.running, q.shared = own.running-1, q.shared-share
	}, 0, nil
}

// of also forgets idle clients, since a host's authorizer may know any number of them.
func (q *quotas) of(name string, now time.Time) *quota {
	if now.Sub(q.swept) > time.Minute {
		maps.DeleteFunc(q.clients, func(_ string, c *quota) bool { return c.running == 0 && c.paid.Before(now) })
		q.swept = now
	}
	if q.clients == nil {
		q.clients = map[string]*quota{}
	}
	if q.clients[name] == nil {
		q.clients[name] = new(quota)
	}
	return q.clients[name]
}
