package camara

import (
	"fmt"
	"net/http"
)

// problem is CAMARA's ErrorInfo. Its message never repeats what the client sent, nor what
// the module said, which is for the operator.
type problem struct {
	Status  int    `json:"status"`
	Code    string `json:"code"`
	Message string `json:"message"`
}

func invalid(format string, args ...any) *problem {
	return &problem{http.StatusBadRequest, "INVALID_ARGUMENT", fmt.Sprintf(format, args...)}
}

func denied(message string) *problem {
	return &problem{http.StatusForbidden, "PERMISSION_DENIED", message}
}

func unprocessable(code, message string) *problem {
	return &problem{http.StatusUnprocessableEntity, code, message}
}

func notApplicable() *problem {
	return unprocessable("SERVICE_NOT_APPLICABLE", "The service is not available for this device.")
}

func tooMany(message string) *problem {
	return &problem{http.StatusTooManyRequests, "TOO_MANY_REQUESTS", message}
}

func unavailable() *problem {
	return &problem{http.StatusServiceUnavailable, "UNAVAILABLE", "The location service is busy or is stopping. Try again later."}
}

// api prefixes the error codes that are an API's own.
type api string

const (
	retrievalAPI    api = "LOCATION_RETRIEVAL."
	verificationAPI api = "LOCATION_VERIFICATION."
)

func (a api) problem(code, message string) *problem { return unprocessable(string(a)+code, message) }
