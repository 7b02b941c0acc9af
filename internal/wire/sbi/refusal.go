package sbi

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// LongestRetryAfter bounds how long one answer can keep work from a peer.
const LongestRetryAfter = time.Minute

// RetryAfter returns how long a 429 or 503 asks to be left alone (TS 29.500 6.4.2), or 0.
func RetryAfter(response *http.Response, now time.Time) time.Duration {
	if response.StatusCode != http.StatusTooManyRequests && response.StatusCode != http.StatusServiceUnavailable {
		return 0
	}
	text := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 16); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, LongestRetryAfter)
	}
	if date, err := http.ParseTime(text); err == nil {
		return min(max(date.Sub(now), 0), LongestRetryAfter)
	}
	return 0
}

// FromIntermediary reports whether an error shows that an SCP, a SEPP or a proxy
// made it, so that the peer itself has not seen the request.
func FromIntermediary(response *http.Response, body []byte) bool {
	server := strings.ToUpper(response.Header.Get("Server"))
	switch status := response.StatusCode; {
	case status < http.StatusBadRequest:
		return false
	case status == http.StatusProxyAuthRequired, status == http.StatusMisdirectedRequest,
		strings.HasPrefix(server, "SCP-"), strings.HasPrefix(server, "SEPP-"), // TS 29.500 6.10.8.2
		strings.Contains(response.Header.Get("Proxy-Status"), "error="),     // RFC 9209
		strings.HasPrefix(response.Header.Get("Content-Type"), "text/html"): // no network function writes pages
		return true
	}
	var problem struct{ Cause string }
	_ = json.Unmarshal(body, &problem) // no cause tells nothing
	switch problem.Cause {             // TS 29.500 5.2.7.4
	case "NF_DISCOVERY_FAILURE", "INVALID_DISCOVERY_PARAM", "MSG_LOOP_DETECTED", "MISSING_ACCESS_TOKEN_INFO", "ACCESS_TOKEN_DENIED":
		return true
	}
	return false
}
