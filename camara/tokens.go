package camara

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Token is a bearer token (RFC 6750), and the client that it stands for.
type Token struct {
	// Secret is printable ASCII with no space.
	Secret string `json:"-"`
	Client Client
	// Expires is when it stops working. The default is never.
	Expires time.Time
}

// Format prints the token without its secret, for every verb.
func (t Token) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "a token of %q", t.Client.Name) }

// Tokens authorizes by a list of bearer tokens. The zero value refuses everyone. Its
// methods are safe for concurrent use.
type Tokens struct{ held atomic.Pointer[[]heldToken] }

type heldToken struct {
	// digest has one length whatever the secret's, so a comparison tells nothing of either.
	digest  [sha256.Size]byte
	client  Client
	expires time.Time
}

// Replace puts tokens in place of all earlier ones. After an error nothing has changed.
// Requests in progress run to their end.
func (t *Tokens) Replace(tokens ...Token) error {
	held := make([]heldToken, len(tokens))
	owners := map[string]string{}
	for i, token := range tokens {
		client := token.Client
		if err := token.validate(); err != nil {
			return fmt.Errorf("the token of %q: %w", client.Name, err)
		}
		if owner, taken := owners[token.Secret]; taken {
			return fmt.Errorf("%q and %q have the same token; give each its own", owner, client.Name)
		}
		owners[token.Secret] = client.Name
		client.Scopes, client.NumberPrefixes = slices.Clone(client.Scopes), slices.Clone(client.NumberPrefixes)
		held[i] = heldToken{sha256.Sum256([]byte(token.Secret)), client, token.Expires}
	}
	t.held.Store(&held)
	return nil
}

func (t *Token) validate() error {
	if t.Secret == "" || strings.ContainsFunc(t.Secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("it must be one word of printable ASCII")
	}
	for _, scope := range t.Client.Scopes {
		if scope != ScopeRetrieve && scope != ScopeVerify {
			return fmt.Errorf("the scope %q is neither %s nor %s", scope, ScopeRetrieve, ScopeVerify)
		}
	}
	for _, prefix := range t.Client.NumberPrefixes {
		if prefix == "" || (location.Identity{MSISDN: prefix}).Validate() != nil {
			return errors.New("a number prefix is 1 to 15 digits, with no plus sign")
		}
	}
	return t.Client.Device.Validate()
}

// Authorize returns the client whose token is in the request's Authorization header. It
// compares with every token, in constant time.
func (t *Tokens) Authorize(r *http.Request) (client Client, ok bool) {
	held := t.held.Load()
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if held == nil || !strings.EqualFold(scheme, "Bearer") {
		return Client{}, false
	}
	digest, found := sha256.Sum256([]byte(strings.TrimLeft(secret, " "))), -1
	for i := range *held {
		found = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], (*held)[i].digest[:]), i, found)
	}
	if found < 0 {
		return Client{}, false
	}
	token := &(*held)[found]
	if !token.expires.IsZero() && !time.Now().Before(token.expires) {
		return Client{}, false
	}
	return token.client, true
}
