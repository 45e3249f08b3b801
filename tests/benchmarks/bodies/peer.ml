type vector = { x : float; y : float; z : float }
type body = { at : vector; speed : vector; mass : float }

let advance a k b = { x = a.x +. k *. b.x; y = a.y +. k *. b.y; z = a.z +. k *. b.z }
let square { x; y; z } = x *. x +. y *. y +. z *. z

let pull at speed other =
  let gap = advance other.at (-1.0) at in
  let softened = square gap +. 0.5 in
  advance speed (0.001 *. other.mass /. (softened *. sqrt softened)) gap

let move bodies body =
  let faster = List.fold_left (pull body.at) body.speed bodies in
  { body with at = advance body.at 0.001 faster; speed = faster }

let body i =
  let k = float_of_int i in
  { at = { x = k; y = k *. k /. 7.0; z = 3.0 -. k };
    speed = { x = 0.0; y = 0.1 *. k; z = 0.0 };
    mass = k +. 1.0 }

let run n =
  let rec go n bodies = if n = 0 then bodies else go (n - 1) (List.map (move bodies) bodies) in
  let last = go n (List.init 6 body) in
  int_of_float (1000.0 *. List.fold_left (fun total b -> total +. sqrt (square b.at)) 0.0 last)

let () = Printf.printf "%d\n" (run (read_int ()))
