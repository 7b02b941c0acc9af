package amf

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

const (
	nfLMF, nfGMLC = "LMF", "GMLC"
	maxRedirects  = 3
)

var (
	// errNotTaken marks a request that no peer has begun to work on.
	errNotTaken        = errors.New("the request was not taken")
	errNoConnection    = fmt.Errorf("%w: no connection", errNotTaken)
	errRedirectRefused = fmt.Errorf("%w by the peer that was asked", errNotTaken)
)

// content is the body of a request, and the name of the callback that it is, if any.
type content struct {
	mediaType, callback string
	octets              []byte
}

// reply is a peer's final response. Its body is nil if it was too long.
type reply struct {
	status    int
	mediaType string
	body      []byte
	// badToken says that the peer refused the token, and not the request.
	badToken bool
	// intermediary says that the error is from an SCP or a proxy, and not the peer's word.
	intermediary bool
}

// exchange posts JSON to a peer, and follows its redirects (TS 29.500 6.10.9).
// follow learns where each leads, and returns the name of the peer there.
func (m *Module) exchange(ctx context.Context, to TokenRequest, body []byte, follow func(url, nfID string) string) (reply, error) {
	asked := to.URL
	for redirects := 0; ; redirects++ {
		response, err := m.postWithToken(ctx, to, content{mediaType: sbi.ContentJSON, octets: body})
		if err != nil {
			m.doubt(ctx, to.NFType)
			return reply{}, err
		}
		if response.StatusCode != http.StatusTemporaryRedirect && response.StatusCode != http.StatusPermanentRedirect {
			m.pauses.note(asked, sbi.RetryAfter(response, time.Now()))
			return m.read(response)
		}
		response.Body.Close()
		if to.URL, err = m.redirection(ctx, to.NFType, response); err == nil && redirects == maxRedirects {
			err = fmt.Errorf("it was redirected more than %d times", maxRedirects)
		}
		if err != nil {
			m.engine.Count("redirect-refused", "")
			return reply{}, fmt.Errorf("%w: %w", errRedirectRefused, err)
		}
		to.Name = follow(to.URL, targetInstance(response.Header))
	}
}

func (m *Module) postWithToken(ctx context.Context, to TokenRequest, body content) (*http.Response, error) {
	token, err := m.token(ctx, to)
	if err != nil {
		return nil, err
	}
	response, err := m.post(ctx, to, token, body)
	if err != nil || !refusesToken(response) {
		return response, err
	}
	// A token that has just expired must not cost a positioning, or delay a report.
	to.Refused = true
	fresh, err := m.token(ctx, to)
	if err == nil && fresh == token {
		return response, nil
	}
	if response.Body.Close(); err != nil {
		return nil, err
	}
	return m.post(ctx, to, fresh, body)
}

// refusesToken is true of a 401, and of the 403 with a Bearer challenge that a token
// of too narrow a scope gets (TS 29.500 6.7.3).
func refusesToken(response *http.Response) bool {
	return response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden &&
		slices.ContainsFunc(response.Header.Values("WWW-Authenticate"), func(challenge string) bool {
			scheme, _, _ := strings.Cut(challenge, " ")
			return strings.EqualFold(scheme, "Bearer")
		})
}

// token leaves the host's error out of its own, as that may hold a secret.
func (m *Module) token(ctx context.Context, request TokenRequest) (string, error) {
	if m.config.Token == nil {
		return m.nrfToken(ctx, request), nil
	}
	token := hostcall.Consult(ctx, m.hooks.token, nil, func(ctx context.Context) *string {
		if token, err := m.config.Token(ctx, request); err == nil {
			return &token
		}
		return nil
	})
	if token == nil {
		m.engine.Count("no-token", "")
		return "", fmt.Errorf("%w: the host gave no token", errNotTaken)
	}
	return *token, nil
}

func (m *Module) post(ctx context.Context, to TokenRequest, token string, body content) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body.octets))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", body.mediaType)
	if body.callback != "" {
		request.Header.Set("3gpp-Sbi-Callback", body.callback)
	}
	request.Header.Set("Accept", sbi.ContentJSON+", "+sbi.ContentProblem)
	request.Header.Set("User-Agent", "AMF-"+m.config.ID) // TS 29.500 5.2.2.2
	if to.NFType == nfGMLC {
		request.Header.Set("3gpp-Sbi-Callback", sbi.EventNotifyCallback) // TS 29.500 5.2.3.2.3
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := m.client.deliver(request)
	if err == nil {
		response.Request = request
	}
	return response, err
}

func (m *Module) read(response *http.Response) (reply, error) {
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, int64(m.maxBody())+1))
	if len(body) > m.maxBody() {
		body = nil
	}
	return reply{
		status: response.StatusCode, mediaType: mediaType(response.Header), body: body,
		badToken: refusesToken(response), intermediary: sbi.FromIntermediary(response, body),
	}, err
}

func (m *Module) maxBody() int { return min(m.limits.MessageOctets, sbi.MaxBody) }

func mediaType(header http.Header) string {
	name, _, _ := mime.ParseMediaType(header.Get("Content-Type"))
	return name
}
