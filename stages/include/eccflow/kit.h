/* The numerics kit. It is linked into each plugin, and reaches the host only through the call. */
#ifndef ECCFLOW_KIT_H
#define ECCFLOW_KIT_H

#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/definition/reference.h>
#include <eccflow/envelope/envelope.h>
#include <eccflow/errors/errors.h>
#include <eccflow/extrema/extrema.h>
#include <eccflow/numerics/curve.h>
#include <eccflow/numerics/linear.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/trend.h>
#include <eccflow/numerics/vector.h>
#include <eccflow/prepare/cycles.h>
#include <eccflow/prepare/modes.h>
#include <eccflow/write/flatten.h>

#endif
