// Package camara serves the CAMARA Device Location APIs, location-retrieval 0.5 and
// location-verification 3.0, on top of a module's Locate.
//
// [New] gives an http.Handler for the host's own server, and [Listen] a server. They
// serve nobody until [Config.Authorize] names a client. Each request passes through the same
// consent as a GMLC's. docs/reference/http.md has the requests, the answers and the limits.
//
// Write structs with field names, as they may gain fields.
package camara

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// The paths that a [Handler] serves.
const (
	RetrievePath = "/location-retrieval/v0.5/retrieve"
	VerifyPath   = "/location-verification/v3/verify"
)

// A Scope lets a client use one API.
type Scope string

// The scopes, as CAMARA names them.
const (
	ScopeRetrieve Scope = "location-retrieval:read"
	ScopeVerify   Scope = "location-verification:verify"
)

// Locator finds a UE. An *lcs.Module is one, and so is an *amf.Module.
type Locator interface {
	Locate(ctx context.Context, request location.Request) (location.Answer, error)
}

// Client is who stands behind a request, and what they may do.
type Client struct {
	// Name is what the user is shown. Clients of one name share their limits.
	Name string
	// Type is value added by default. An emergency or lawful-intercept client skips consent.
	Type location.ClientType
	// Privacy by default has the user asked, and silence refuses.
	Privacy location.PrivacyAction
	// Scopes are the APIs that it may use. The default is none.
	Scopes []Scope
	// Device is the one device that a three-legged token stands for. If it is zero, each
	// request names its own.
	Device location.Identity
	// NumberPrefixes, if there are any, limit the numbers that a request may name.
	NumberPrefixes []location.MSISDN
	// PerMinute bounds its requests, which may all come at once. The default is 600.
	PerMinute int
	// Concurrent bounds its requests in progress. The default is 32.
	Concurrent int
}

// Circle is an area on the ground.
type Circle struct {
	Centre location.Coordinates
	Radius float64 // in metres
}

// Config says whom a [Handler] serves. The zero value refuses everyone.
type Config struct {
	// Authorize returns the client behind a request, or false to refuse it. It is called
	// concurrently, and must not read the body. [Tokens.Authorize] is one.
	Authorize func(*http.Request) (Client, bool)
	// Concurrent bounds the requests in progress of all clients together. An emergency
	// client is held to its own limits alone. The default is 128.
	Concurrent int
	// Wait bounds the time for consent and positioning. The default is 2 minutes.
	Wait time.Duration
	// MinRadius is that of the smallest area that may be verified, in metres.
	MinRadius float64
	// Coverage, if it is not empty, refuses to verify an area that touches none of its circles.
	Coverage []Circle
}

const (
	defaultPerMinute        = 600
	defaultClientConcurrent = 32
	defaultConcurrent       = 128
	defaultWait             = 2 * time.Minute

	maxBodyOctets = 16 << 10
	// transferTime bounds the reading of a request, and the writing of an answer.
	transferTime = 10 * time.Second
)

func positiveOr[T int | time.Duration](value, fallback T) T { return cmp.Or(max(value, 0), fallback) }
