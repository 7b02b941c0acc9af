// Package nrf keeps an AMF's view of its NRF (TS 29.510): the LMFs and GMLCs that are
// registered, and the access token for the LMFs. It asks in the background, so that
// a request reads only memory.
package nrf

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

const (
	attemptTimeout = 3 * time.Second
	// maxAnswer is the most that max-payload-size can ask for.
	maxAnswer = 2_000_000
	// unstatedValidity is for an answer that gives none. emptyValidity is the most for
	// one that lists nobody, as the peers may only be starting.
	unstatedValidity, emptyValidity = time.Minute, 4 * time.Second
)

// Config says whom to ask, and for what.
type Config struct {
	// URLs are API roots, which are tried in turn.
	URLs  []string
	AMFID string
	OAuth bool
	// GMLCs says whether they are wanted now.
	GMLCs func() bool
	Send  func(*http.Request) (*http.Response, error)
	// Failed gets each failed attempt, and Malformed each profile that is left out.
	Failed, Malformed func(error)
}

// Found is the result of a discovery.
type Found struct {
	Profiles []sbi.Profile
	// Former is the last result that listed anybody, while Profiles is empty. An NRF
	// that has restarted knows nobody until each has registered again.
	Former []sbi.Profile
}

// Client holds the NRF's answers. Those that Config does not ask for stay empty.
type Client struct {
	LMFs, GMLCs *Kept[Found]
	LMFToken    *Kept[string]

	config         Config
	discoveryToken *Kept[string]
}

// New returns a client that asks nothing before Run.
func New(config Config) *Client {
	c := &Client{config: config}
	c.LMFs, c.GMLCs = keep(c.discover("LMF")), keep(c.discover("GMLC"))
	c.LMFToken, c.discoveryToken = keep(c.token("LMF", sbi.LocationService)), keep(c.token("NRF", "nnrf-disc"))
	return c
}

// Run keeps the answers fresh until ctx ends.
func (c *Client) Run(ctx context.Context) {
	var loops sync.WaitGroup
	if c.config.OAuth {
		loops.Go(func() { c.discoveryToken.run(ctx, c.config.Failed) })
		loops.Go(func() { c.LMFToken.run(ctx, c.config.Failed) })
	}
	loops.Go(func() { c.GMLCs.run(ctx, c.config.Failed) })
	c.LMFs.run(ctx, c.config.Failed)
	loops.Wait()
}

// discover asks for all instances of a type, so that one answer serves every UE. It
// names no service, as free5GC's NRF drops those that are registered in nfServiceList.
func (c *Client) discover(nfType string) func(context.Context, Found) (Found, time.Duration, error) {
	path := "/nnrf-disc/v1/nf-instances?" + url.Values{
		"target-nf-type": {nfType}, "requester-nf-type": {"AMF"}, "requester-nf-instance-id": {c.config.AMFID},
	}.Encode()
	return func(ctx context.Context, last Found) (found Found, _ time.Duration, _ error) {
		if nfType == "GMLC" && !c.config.GMLCs() {
			return found, emptyValidity, nil
		}
		token := c.discoveryToken.Get()
		if token == "" && c.config.OAuth {
			token = c.discoveryToken.Await(ctx, attemptTimeout)
		}
		result, wait, err := ask(ctx, c, question{method: http.MethodGet, path: path, token: token}, func(r *sbi.SearchResult) bool {
			return r.Instances != nil || r.ValidityPeriod > 0
		})
		if err != nil {
			return found, wait, fmt.Errorf("discovery of %ss: %w", nfType, err)
		}
		for _, text := range result.Instances {
			if profile, err := sbi.ReadProfile(text); err != nil {
				c.config.Malformed(err)
			} else if profile.Type == nfType && profile.InService() {
				found.Profiles = append(found.Profiles, profile)
			}
		}
		validity := lifetime(result.ValidityPeriod)
		if len(found.Profiles) == 0 {
			found.Former, validity = append(last.Former, last.Profiles...), min(validity, emptyValidity)
		} else if nfType == "LMF" && c.LMFToken.Get() == "" {
			c.LMFToken.Doubt() // an NRF may give none until an LMF has registered
		}
		return found, validity, nil
	}
}

// token asks for one token for all instances of a type (TS 29.510 5.4.2.2).
func (c *Client) token(nfType, scope string) func(context.Context, string) (string, time.Duration, error) {
	form := url.Values{
		"grant_type": {"client_credentials"}, "nfInstanceId": {c.config.AMFID}, "nfType": {"AMF"}, "targetNfType": {nfType}, "scope": {scope},
	}.Encode()
	type grant struct {
		Token     string  `json:"access_token"`
		ExpiresIn float64 `json:"expires_in"`
	}
	return func(ctx context.Context, _ string) (string, time.Duration, error) {
		granted, wait, err := ask(ctx, c, question{method: http.MethodPost, path: "/oauth2/token", form: form}, func(g *grant) bool {
			return g.Token != "" && !strings.ContainsFunc(g.Token, func(r rune) bool { return r <= ' ' || r > '~' })
		})
		if err != nil {
			return "", wait, fmt.Errorf("token for %s: %w", scope, err)
		}
		return granted.Token, lifetime(granted.ExpiresIn), nil
	}
}

func lifetime(seconds float64) time.Duration {
	return cmp.Or(time.Duration(min(max(seconds, 0), 2*latest.Seconds())*float64(time.Second)), unstatedValidity)
}

type question struct{ method, path, form, token string }

// ask tries each NRF until one gives a sound answer. Otherwise it returns the
// shortest wait that they asked for.
func ask[Answer any](ctx context.Context, c *Client, q question, sound func(*Answer) bool) (_ Answer, shortest time.Duration, failures error) {
	shortest = latest
	for _, root := range c.config.URLs {
		var answer Answer
		body, wait, err := c.exchange(ctx, root, q)
		if err == nil {
			if json.Unmarshal(body, &answer) == nil && sound(&answer) {
				return answer, 0, nil
			}
			err = errors.New("the NRF's answer is malformed or too long")
		}
		shortest, failures = min(shortest, wait), errors.Join(failures, err)
	}
	return *new(Answer), shortest, failures
}

func (c *Client) exchange(ctx context.Context, root string, q question) (body []byte, wait time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, q.method, strings.TrimSuffix(root, "/")+q.path, strings.NewReader(q.form))
	if err != nil {
		return nil, 0, err
	}
	request.Header.Set("Accept", sbi.ContentJSON+", "+sbi.ContentProblem)
	request.Header.Set("User-Agent", "AMF-"+c.config.AMFID)
	if q.form != "" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if q.token != "" {
		request.Header.Set("Authorization", "Bearer "+q.token)
	}
	response, err := c.config.Send(request)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close()
	body, err = io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	if response.StatusCode == http.StatusOK {
		return body, 0, err
	}
	if response.StatusCode == http.StatusUnauthorized && q.method == http.MethodGet {
		c.discoveryToken.Doubt()
	}
	var refusal struct{ Error, Cause, Title string }
	_ = json.Unmarshal(body, &refusal) // the status is enough
	return nil, sbi.RetryAfter(response, time.Now()), fmt.Errorf("the NRF answered %d %.60q", response.StatusCode, cmp.Or(refusal.Error, refusal.Cause, refusal.Title))
}
