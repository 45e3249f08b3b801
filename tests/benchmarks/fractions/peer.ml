(* The standard library has no big integers, and these numbers fit an int. *)
let checksum n f =
  let rec go i total = if i = 0 then total else go (i - 1) ((total + f i) mod 1000003) in
  go n 0

type fraction = Fraction of int * int

let rec common_factor a b = if b = 0 then a else common_factor b (a mod b)

let fraction top bottom =
  let factor = common_factor (abs top) bottom in
  Fraction (top / factor, bottom / factor)

let minus (Fraction (a, b)) (Fraction (c, d)) = fraction (a * d - c * b) (b * d)
let times (Fraction (a, b)) (Fraction (c, d)) = fraction (a * c) (b * d)

let rec alternate k start =
  if k = 0 then start else minus (times (Fraction (2, 1)) (Fraction (1, k))) (alternate (k - 1) start)

let run n =
  checksum n (fun i ->
      let (Fraction (top, bottom)) = alternate 20 (fraction i 97) in
      ((top mod 10007) + 10007 + bottom) mod 10007)

let () = Printf.printf "%d\n" (run (read_int ()))
